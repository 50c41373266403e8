// These come first, so that a component's own styles win over them.
import './styles/tokens.css';
import './styles/base.css';
import { mount } from 'svelte';
import App from './App.svelte';
import { ignoreSecondClicks } from './shell/double-clicks.ts';
import { preferences } from './shell/preferences.svelte.ts';

ignoreSecondClicks();
void preferences.load().then(() => mount(App, { target: document.body }));
