import type { CallKind } from './methods.ts';

/** One input of a form for a request. Values follow protobuf's JSON mapping. */
export interface FormField {
  /** Its key in the JSON. */
  name: string;
  /** As the .proto file has it, such as `sint64` or `pkg.Mode`. */
  type: string;
  /** `long` is decimal digits in a string, `bytes` is Base64, and `json` is a type with a JSON form of its own. */
  input: 'integer' | 'long' | 'float' | 'bool' | 'string' | 'bytes' | 'enum' | 'message' | 'json';
  repeated: boolean;
  /** Of a map, whose values the rest describes. */
  keyType: string | null;
  /** At most one of the fields with the same name here can be set. */
  oneof: string | null;
  /** The names of an enum. */
  choices: string[] | null;
  comment: string | null;
}

export interface MethodForm {
  name: string;
  kind: CallKind;
  comment: string | null;
  requestType: string;
  responseType: string;
  /** The fields of the request's type and of each message in it, by type, as a type can hold itself. */
  messages: Record<string, FormField[]>;
}
