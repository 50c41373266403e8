// A host that writes V8's wire format 16, as Electron 43 does. Node reads only up to 15.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { Serializer } from 'node:v8';
import { Backend } from '../../../../main/hosts/backend/backend.ts';

Serializer.prototype.writeHeader = function () {
  this.writeRawBytes(Uint8Array.of(0xff, 16));
};

const [home, listener] = process.argv.slice(2);
const control = fork(listener, { execArgv: [], serialization: 'advanced', silent: true });
control.send({});
const [controlStatus] = await once(control, 'exit');

const backend = new Backend({ home, nodePath: process.execPath });
console.log(JSON.stringify({ controlStatus, reply: await backend.request('triage.facets', {}) }));
await backend.close();
