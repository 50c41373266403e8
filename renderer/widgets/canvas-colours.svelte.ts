// A canvas knows no CSS variables, so it must resolve them, and draw again when the theme changes.
import { MediaQuery } from 'svelte/reactivity';
import { preferences } from '../shell/preferences.svelte.ts';

const isSystemDark = new MediaQuery('prefers-color-scheme: dark');

/** Makes the effect that calls it run again when the theme changes. */
export function followTheme(): void {
  void [isSystemDark.current, preferences.get('theme', 'system')];
}

/** The value of a design token. It sets the element's own colour to find out. */
export function resolveColour(element: HTMLElement, token: string): string {
  element.style.color = `var(--${token})`;
  return getComputedStyle(element).color;
}
