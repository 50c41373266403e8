import type { Status } from '../../base/error.ts';
import { ByteBuffer } from '../../base/byte-buffer.ts';
import { ChunkType, METHODS, type Chunk } from '../wire/methods.ts';
import { NO_BYTES, statusCode } from '../wire/packet.ts';
import type { RpcServer, ServerCall } from './rpc-server.ts';

const SEND_BYTES = 480;
const RECEIVE_BYTES = 450;
const RECEIVE_WINDOW_BYTES = 4 * RECEIVE_BYTES;
export const MAX_FILE_BYTES = 1 << 20;

export interface BoardFile {
  path: string;
  id: number;
  writable: boolean;
  /** Null while it does not exist. */
  data: Uint8Array | null;
}

interface Move {
  file: BoardFile;
  reply(chunk: Chunk): void;
  /** Of a read: the next byte to send. */
  offset: number;
  received: ByteBuffer;
  wrongOffset: number | null;
  isStored: boolean;
}

function transmit(move: Move, chunk: Chunk): void {
  const data = move.file.data ?? NO_BYTES;
  const { offset = 0, pendingBytes, maxChunkSizeBytes = SEND_BYTES } = chunk;
  const windowEnd = pendingBytes ? offset + pendingBytes : (chunk.windowEndOffset ?? 0);
  if (chunk.type !== ChunkType.PARAMETERS_CONTINUE) move.offset = offset;
  while (move.offset < windowEnd) {
    const end = Math.min(windowEnd, move.offset + Math.min(SEND_BYTES, maxChunkSizeBytes));
    const part = data.subarray(move.offset, end);
    if (part.length === 0)
      return move.reply({ type: ChunkType.DATA, offset: move.offset, remainingBytes: 0 });
    move.reply({ type: ChunkType.DATA, offset: move.offset, data: part });
    move.offset += part.length;
  }
}

function receive(move: Move, { type, offset = 0, data = NO_BYTES, remainingBytes }: Chunk): void {
  const { received } = move;
  const complete = (status: Status): void =>
    move.reply({ type: ChunkType.COMPLETION, status: statusCode(status) });
  const ask = (how: number): void =>
    move.reply({
      type: how,
      offset: received.length,
      windowEndOffset: received.length + RECEIVE_WINDOW_BYTES,
      maxChunkSizeBytes: RECEIVE_BYTES,
    });
  if (move.isStored) return complete('OK');
  if (type !== ChunkType.DATA) return ask(ChunkType.PARAMETERS_RETRANSMIT);
  if (offset !== received.length) {
    if (move.wrongOffset === null || move.wrongOffset === offset)
      ask(ChunkType.PARAMETERS_RETRANSMIT);
    move.wrongOffset = offset;
    return;
  }
  if (received.length + data.length > MAX_FILE_BYTES) return complete('RESOURCE_EXHAUSTED');
  move.wrongOffset = null;
  received.append(data);
  if (remainingBytes !== 0) return ask(ChunkType.PARAMETERS_CONTINUE);
  move.file.data = received.contents().slice();
  move.isStored = true;
  complete('OK');
}

/** One direction of pw_transfer, with one transfer at a time. Like a stock device, it never retries. */
class TransferService {
  private current: { key: string; move: Move } | undefined;

  constructor(
    private readonly files: BoardFile[],
    private readonly isWrite: boolean,
    private readonly isLegacy: () => boolean,
  ) {}

  open(): void {
    this.current = undefined;
  }

  message(chunk: Chunk, call: ServerCall<Chunk>): void {
    const sessionId = this.isLegacy() ? undefined : (chunk.sessionId ?? chunk.desiredSessionId);
    const identity =
      sessionId === undefined ? { transferId: chunk.transferId ?? 0 } : { sessionId };
    const key = JSON.stringify(identity);
    const reply = (answer: Chunk): void => call.stream({ ...answer, ...identity });
    if (chunk.type === ChunkType.START) {
      const resourceId = chunk.resourceId ?? chunk.transferId ?? 0;
      const file = this.files.find(({ id }) => id === resourceId);
      const refusal = this.refusal(file, chunk);
      if (!file || refusal)
        return reply({ type: ChunkType.COMPLETION, status: statusCode(refusal ?? 'NOT_FOUND') });
      this.current = {
        key,
        move: {
          file,
          reply,
          offset: 0,
          received: new ByteBuffer(),
          wrongOffset: null,
          isStored: false,
        },
      };
      if (sessionId !== undefined) {
        return reply({
          type: ChunkType.START_ACK,
          resourceId,
          protocolVersion: 2,
          initialOffset: chunk.initialOffset,
        });
      }
    }
    if (this.current?.key !== key) return;
    if (chunk.status === undefined && chunk.type !== ChunkType.COMPLETION_ACK) {
      return (this.isWrite ? receive : transmit)(this.current.move, chunk);
    }
    this.current = undefined;
    if (chunk.status !== undefined && sessionId !== undefined)
      reply({ type: ChunkType.COMPLETION_ACK });
  }

  private refusal(file: BoardFile | undefined, { initialOffset }: Chunk): Status | null {
    if (!file) return 'NOT_FOUND';
    if (!this.isWrite) return file.data ? null : 'DATA_LOSS';
    return !file.writable ? 'PERMISSION_DENIED' : initialOffset ? 'UNIMPLEMENTED' : null;
  }
}

/** pw_file and pw_transfer over `files`. */
export function serveFiles(server: RpcServer, files: BoardFile[], isLegacy: () => boolean): void {
  const existing = (wanted?: string): BoardFile[] =>
    files.filter(({ path, data }) => data && (wanted === undefined || path === wanted));
  server.serve(METHODS.list, {
    open(request, call) {
      const found = existing(request.path);
      for (const { path, id, writable, data } of found) {
        call.stream({
          paths: [{ path, fileId: id, permissions: writable ? 3 : 1, sizeBytes: data!.length }],
        });
      }
      call.finish(request.path === undefined || found.length > 0 ? 'OK' : 'NOT_FOUND');
    },
  });
  server.serve(METHODS.delete, {
    open({ path = '' }, call) {
      const [file] = existing(path);
      if (file) file.data = file.writable ? NO_BYTES : null;
      call.finish(file ? 'OK' : 'NOT_FOUND');
    },
  });
  server.serve(METHODS.read, new TransferService(files, false, isLegacy));
  server.serve(METHODS.write, new TransferService(files, true, isLegacy));
}
