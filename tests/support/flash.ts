// Writes flash images by the layouts of pw_kvs and pw_blob_store, sharing no code with the reader.
import { createCipheriv } from 'node:crypto';
import { crc32 } from 'node:zlib';

const CRC16_TABLE = Array.from({ length: 256 }, (_, byte) => {
  let crc = byte << 8;
  for (let bit = 0; bit < 8; bit++) crc = ((crc << 1) ^ (crc & 0x8000 ? 0x1021 : 0)) & 0xffff;
  return crc;
});

export const CHECKSUMS = {
  'crc16-ccitt': (bytes) =>
    bytes.reduce((crc, byte) => ((crc << 8) & 0xffff) ^ CRC16_TABLE[(crc >> 8) ^ byte], 0xffff),
  crc32,
  none: () => 0,
  unknown: (bytes) =>
    bytes.reduce((hash, byte) => Math.imul(hash ^ byte, 16777619) >>> 0, 2166136261),
};

/** The same bytes for the same seed. */
export const noise = (size, seed = 0) =>
  createCipheriv('aes-128-ctr', Buffer.alloc(16, seed), Buffer.alloc(16)).update(
    Buffer.alloc(size),
  );

export const word = (value) => Buffer.from(Uint32Array.of(value).buffer);

export class FlashBuilder {
  bytes;
  sectorSize;
  erased;

  constructor({ sectors = 16, sectorSize = 1024, erased = 0xff, isNoisy = false } = {}) {
    this.sectorSize = sectorSize;
    this.erased = erased;
    this.bytes = isNoisy
      ? noise(sectors * sectorSize, 99)
      : Buffer.alloc(sectors * sectorSize, erased);
  }

  /** Erases as many sectors as `data` needs, writes it, and gives its offset. */
  write(sector, data, sectors = Math.ceil(data.length / this.sectorSize)) {
    const offset = sector * this.sectorSize;
    this.bytes.fill(this.erased, offset, offset + sectors * this.sectorSize).set(data, offset);
    return offset;
  }

  /** A store in `sectors`, which it fills in the order given, as garbage collection leaves them. */
  store(
    sectors,
    { magic = 0x5ab2f0b5, checksum = 'crc16-ccitt', alignment = 16, transaction = 1 } = {},
  ) {
    const { bytes, sectorSize } = this;
    const free = sectors.map((sector) => this.write(sector, [], 1));
    let [at, end] = [0, 0];
    const store = {
      format: { magic, checksum },
      /** What the device would read. */
      values: new Map(),
      /** Null deletes. Gives the entry's place. */
      put(key, data) {
        const value = Buffer.from(data ?? '');
        const name = Buffer.from(key);
        const entry = Buffer.alloc(
          Math.ceil((16 + name.length + value.length) / alignment) * alignment,
        );
        entry.writeUInt32LE(store.format.magic);
        entry.set([alignment / 16 - 1, name.length], 8);
        entry.writeUInt16LE(data === null ? 0xffff : value.length, 10);
        entry.writeUInt32LE(transaction++, 12);
        entry.set(Buffer.concat([name, value]), 16);
        entry.writeUInt32LE(CHECKSUMS[store.format.checksum](entry), 4);
        if (at + entry.length > end) store.nextSector();
        bytes.set(entry, at);
        if (data === null) store.values.delete(key);
        else store.values.set(key, value.toString('hex'));
        return { offset: (at += entry.length) - entry.length, size: entry.length };
      },
      nextSector() {
        if (free.length === 0) throw new Error('The store is full.');
        at = free.shift();
        end = at + sectorSize;
      },
      blob: (name, sector, data, { fileName = '', version = 2, algorithm = checksum } = {}) => {
        const first = [word(CHECKSUMS[algorithm](data)), word(data.length)];
        const rest = [
          word(0x1197851d),
          Buffer.of(Buffer.byteLength(fileName)),
          Buffer.from(fileName),
        ];
        store.put(name, Buffer.concat(version === 1 ? first : [...first, ...rest]));
        return this.write(sector, data);
      },
    };
    return store;
  }
}

/** The live keys of a scanned store, as `values` has them. */
export const valuesOf = ({ image }, { keys }) =>
  new Map(
    keys.flatMap(({ name, current: { value } }) =>
      value
        ? [
            [
              name,
              Buffer.from(image.subarray(value.offset, value.offset + value.size)).toString('hex'),
            ],
          ]
        : [],
    ),
  );
