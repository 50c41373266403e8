// Svelte runs effects only in code that was compiled for a browser. These tests need no DOM.
export default { name: 'client', viteEnvironment: 'client', setup: () => ({ teardown() {} }) };
