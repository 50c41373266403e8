import { contextBridge, ipcRenderer, webUtils } from 'electron';
import { BRIDGE_NAME, IPC_EVENT, IPC_REQUEST, type Bridge } from '../app/contract/bridge.ts';
import type { EventMessage, Reply } from '../app/contract/index.ts';

const bridge: Bridge = {
  request: (channel, request) =>
    ipcRenderer.invoke(IPC_REQUEST, channel, request) as Promise<Reply>,
  listen: (listener) =>
    void ipcRenderer.on(IPC_EVENT, (_, message: EventMessage) => listener(message)),
  pathOf: (file: File) => webUtils.getPathForFile(file),
};

contextBridge.exposeInMainWorld(BRIDGE_NAME, bridge);
