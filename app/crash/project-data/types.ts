// What .proto files declare, and what a snapshot's own fields decode to.
import type { PlainValue } from '../model/records.ts';

export type Scalar =
  | `${'int' | 'uint' | 'sint' | 'fixed' | 'sfixed'}${32 | 64}`
  | 'bool'
  | 'float'
  | 'double'
  | 'string'
  | 'bytes';

export interface MessageType {
  kind: 'message';
  name: string;
  fields: Map<number, DeclaredField>;
}

export type FieldType =
  | MessageType
  | { kind: 'scalar'; name: Scalar }
  | { kind: 'enum'; name: string; names: Map<number, string> }
  /** The file that defines it is absent. */
  | { kind: 'undefined'; name: string };

export interface DeclaredField {
  name: string;
  /** Of a map, the type of its values. */
  type: FieldType;
  repeated: boolean;
  keyType: Scalar | null;
  oneof: string | null;
  tokenized: boolean;
}

/** An integer beyond 2^53, and a float that is not finite, is a string. */
export interface DataNode {
  /** A field's name, a list's index or a map's key; the number, if no name is known. */
  name: string;
  /** Null for an item of a list or map, and for bytes that are no field. */
  number: number | null;
  kind: 'value' | 'message' | 'list' | 'map' | 'raw';
  /** As declared, or the wire type of a raw one. */
  type: string;
  /** Of a raw one, its bytes in hex. */
  value: PlainValue | null;
  /** Of a raw one: what it could be, by protobuf type. */
  readings?: Record<string, string>;
  /** Of a raw one: the message that it could be. */
  children?: DataNode[];
  note?: string;
}

/** The fields that one message of the snapshot holds beyond Pigweed's. */
export interface DataSection {
  /** Such as `threads[2]`; empty for the snapshot itself. */
  path: string;
  title: string;
  fields: DataNode[];
}

export interface ProjectData {
  sections: DataSection[];
  /** The messages that fields were decoded with. */
  messages: string[];
  /** Messages that fit a field equally well and disagree on it, so that it stays raw. */
  rivals: string[];
  problems: string[];
}
