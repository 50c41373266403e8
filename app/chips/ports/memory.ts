import { SnoutError } from '../../base/error.ts';
import { checkRange } from '../bus/errors.ts';
import { recordMemoryAccess, TransactionHistory } from '../bus/recording.ts';
import { MAX_REGISTER_BITS } from '../registers/model.ts';
import type {
  MemoryRequest,
  PreparedAccess,
  RawAccess,
  RegisterPort,
  RegisterRange,
} from './port.ts';

/** A processor's address space. Each call is one access, and bytes are in address order. */
export interface PortMemory {
  /** For messages. */
  readonly name: string;
  read(address: number, length: number): Promise<Uint8Array>;
  write(address: number, bytes: Uint8Array): Promise<void>;
  /** Only captured memory has this. It tells whether every byte of a range is there. */
  readonly isCaptured?: (range: RegisterRange) => boolean;
  close?(): Promise<void>;
}

export interface MemoryRoute {
  kind: 'memory';
  memory: PortMemory;
}

const NO_BYTES = new Uint8Array();

/** Memory-mapped registers, in any address space. */
export class MemoryPort implements RegisterPort<MemoryRequest> {
  readonly kind = 'memory';
  readonly name: string;
  readonly busName: string;
  /** A peripheral may refuse or misread an access that is not as wide as its register. */
  readonly maxBlockBytes = 0;
  readonly history = new TransactionHistory();
  readonly isCaptured: PortMemory['isCaptured'];

  constructor(private readonly memory: PortMemory) {
    this.name = this.busName = memory.name;
    this.isCaptured = memory.isCaptured;
  }

  prepareRead({ address, length }: RegisterRange): PreparedAccess<Uint8Array> {
    return this.prepare({ kind: 'memory', address, length });
  }

  prepareWrite({ address }: RegisterRange, bytes: Uint8Array): PreparedAccess<unknown> {
    return this.prepare({ kind: 'memory', address, bytes });
  }

  check(request: MemoryRequest): void {
    const { span } = this.interpret(request);
    checkRange('The number of bytes in a memory access', span, 1, MAX_REGISTER_BITS / 8);
  }

  interpret(request: MemoryRequest): RawAccess {
    const { address } = request;
    return 'bytes' in request
      ? { kind: 'write', address, span: request.bytes.length, data: request.bytes, leadBytes: 0 }
      : { kind: 'read', address, span: request.length, data: NO_BYTES, leadBytes: 0 };
  }

  send(request: MemoryRequest): Promise<Uint8Array> {
    const underWay =
      'bytes' in request
        ? this.memory.write(request.address, request.bytes).then(() => NO_BYTES)
        : this.memory.read(request.address, request.length);
    return recordMemoryAccess(underWay, request, this.history.add);
  }

  scan(): never {
    throw new SnoutError('INVALID_ARGUMENT', 'Registers in memory have no bus to scan.');
  }

  async close(): Promise<void> {
    await this.memory.close?.();
  }

  private prepare(request: MemoryRequest): PreparedAccess<Uint8Array> {
    return { request, send: () => this.send(request) };
  }
}
