import { mount } from 'svelte';
import App from './App.svelte';
import { preferences } from './shell/preferences.svelte.ts';
import { VIEWS } from './views.ts';
import './styles/tokens.css';
import './styles/base.css';

// The first view's code arrives while the store opens. `App` reports a failure of it.
VIEWS[0]!.load().catch(() => {});
void preferences.load().then(() => mount(App, { target: document.body }));
