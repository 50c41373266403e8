import { readFileSync } from 'node:fs';
import { TokenDatabase } from '../../app/firmware/tokens/database.ts';
import { readDatabase } from '../../app/firmware/tokens/read-database.ts';
import { fixture, readBytes } from './paths.ts';

export const tokenFixture = (name) => fixture('tokens', name);
export const tokenBytes = (name) => readBytes(tokenFixture(name));
export const tokenFixtureText = (name) => readFileSync(tokenFixture(name), 'utf8');
export const tokenVectors = (name) =>
  tokenFixtureText(name)
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));

export const hexBytes = (hex) => new Uint8Array(Buffer.from(hex.replaceAll(' ', ''), 'hex'));
export const sampleDatabase = () =>
  new TokenDatabase(readDatabase(tokenBytes('db.csv'), 'db.csv').entries);
export const entry = (token, text, more = {}) => ({
  domain: '',
  token,
  text,
  removed: null,
  ...more,
});

/** `bytes` in pieces whose sizes repeat `sizes`. */
export function cutInto(bytes, sizes) {
  const pieces = [];
  for (let at = 0; at < bytes.length; at += pieces.at(-1).length) {
    pieces.push(bytes.slice(at, at + sizes[pieces.length % sizes.length]));
  }
  return pieces;
}
