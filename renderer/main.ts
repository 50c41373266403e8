import { mount } from 'svelte';
import App from './App.svelte';
import { preferences } from './shell/preferences.svelte.ts';
import './styles/tokens.css';
import './styles/base.css';

await preferences.load();
mount(App, { target: document.body });
