// Preloaded, this slows a process's timers and its `performance.now`, so that a short deadline which
// a test must not meet outlasts a stall of the machine. `node:timers/promises` keeps its pace.
const FACTOR = 20;

for (const name of ['setTimeout', 'setInterval']) {
  const start = globalThis[name];
  globalThis[name] = (action, milliseconds = 0, ...args) =>
    start(action, milliseconds * FACTOR, ...args);
}
const now = performance.now.bind(performance);
performance.now = () => now() / FACTOR;
