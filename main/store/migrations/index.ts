import crashes from './001-crashes.ts';
import captures from './002-captures.ts';
import registers from './003-registers.ts';
import projects from './004-projects.ts';
import undo from './005-undo.ts';
import loggedCrashes from './006-logged-crashes.ts';

/** A store's format version is how many of these it has had. One that is released never changes. */
export const MIGRATIONS: string[] = [crashes, captures, registers, projects, undo, loggedCrashes];
