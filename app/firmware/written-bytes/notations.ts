// Apart from their parsers, which the command line loads only when it needs them.
export const BYTE_NOTATIONS = [
  'hex',
  'base64',
  'dump',
  'words',
  'escapes',
  'decimal',
  'token',
] as const;
export type ByteNotation = (typeof BYTE_NOTATIONS)[number];
