/**
 * The containers of font files. TTF and OTF files have a 12-byte header, a 16-byte record for each table, and the
 * tables. A collection has several such headers and shares the tables. WOFF and WOFF2 files are packed.
 */
import fs from 'node:fs';
import { inflateSync } from '../common/zlib.js';

export const MAX_FONT_BYTES = 48 << 20;
const MAX_FACES = 256;

const HEADER = 12;
const RECORD = 16;
const RecordField = { offset: 8, length: 12 } as const;
const Woff = { flavor: 4, tableCount: 12, header: 44, record: 20 } as const;
const WoffField = { offset: 4, packedLength: 8, length: 12 } as const;
const Collection = { faceCount: 8, offsets: 12 } as const;
const SIGNATURES = new Set(['\0\x01\0\0', 'OTTO', 'true']);
const NAMING_TABLES = new Set(['cmap', 'maxp', 'name', 'OS/2', 'fvar']);
const CUT_SHORT = 'it is cut short';

interface Table {
  readonly tag: string;
  readonly data: Uint8Array;
}

const tagOf = (bytes: Uint8Array): string => String.fromCharCode(...bytes.subarray(0, 4));
const view = (bytes: Uint8Array): Buffer => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);

/** The records of a font's tables, checked against the size of its file. */
function records(head: Buffer, fileSize: number): Buffer[] {
  if (head.length < HEADER || !SIGNATURES.has(tagOf(head))) throw new Error('it is not a TTF, OTF, TTC or WOFF file');
  return Array.from({ length: head.readUInt16BE(4) }, (_, i) => {
    const record = head.subarray(HEADER + i * RECORD, HEADER + (i + 1) * RECORD);
    const isWhole =
      record.length === RECORD &&
      record.readUInt32BE(RecordField.offset) + record.readUInt32BE(RecordField.length) <= fileSize;
    if (!isWhole) throw new Error(CUT_SHORT);
    return record;
  });
}

/** Where the header of each font in a file starts. */
function faceOffsets(head: Buffer): number[] {
  if (tagOf(head) !== 'ttcf') return [0];
  if (head.length < Collection.offsets) throw new Error(CUT_SHORT);
  const count = head.readUInt32BE(Collection.faceCount);
  if (count < 1 || count > MAX_FACES)
    throw new Error(`it holds ${count} fonts, and a collection may hold 1 to ${MAX_FACES}`);
  if (head.length < Collection.offsets + 4 * count) throw new Error(CUT_SHORT);
  return Array.from({ length: count }, (_, i) => head.readUInt32BE(Collection.offsets + 4 * i));
}

/** Writes tables, which must be sorted by tag, as one font. Readers do without the checksums and search hints. */
function assemble(signature: Uint8Array, tables: readonly Table[]): Buffer {
  const padded = (length: number): number => 4 * Math.ceil(length / 4);
  let offset = HEADER + tables.length * RECORD;
  const font = Buffer.alloc(tables.reduce((sum, { data }) => sum + padded(data.length), offset));
  font.set(signature.subarray(0, 4));
  font.writeUInt16BE(tables.length, 4);
  tables.forEach(({ tag, data }, i) => {
    const record = font.subarray(HEADER + i * RECORD);
    record.write(tag, 'latin1');
    record.writeUInt32BE(offset, RecordField.offset);
    record.writeUInt32BE(data.length, RecordField.length);
    font.set(data, offset);
    offset += padded(data.length);
  });
  return font;
}

/** In a WOFF file, each table is deflated unless that would make it no smaller. */
export function unpackWoff(bytes: Uint8Array): Buffer {
  const file = view(bytes);
  const count = file.length < Woff.header ? Infinity : file.readUInt16BE(Woff.tableCount);
  if (file.length < Woff.header + count * Woff.record) throw new Error(CUT_SHORT);
  let total = 0;
  const tables = Array.from({ length: count }, (_, i): Table => {
    const record = file.subarray(Woff.header + i * Woff.record);
    const offset = record.readUInt32BE(WoffField.offset);
    const packedLength = record.readUInt32BE(WoffField.packedLength);
    const length = record.readUInt32BE(WoffField.length);
    if (offset + packedLength > file.length) throw new Error(CUT_SHORT);
    if ((total += length) > MAX_FONT_BYTES) throw new Error(`it unpacks to more than ${MAX_FONT_BYTES >> 20} MiB`);
    const packed = file.subarray(offset, offset + packedLength);
    const data = packedLength < length ? inflate(packed, length) : packed;
    if (data?.length !== length) throw new Error('it is a damaged WOFF file');
    return { tag: tagOf(record), data };
  });
  return assemble(file.subarray(Woff.flavor), tables);
}

function inflate(packed: Buffer, length: number): Buffer | undefined {
  try {
    return inflateSync(packed, { maxOutputLength: length });
  } catch {
    return undefined;
  }
}

/** Unpacks a WOFF or WOFF2 file, and refuses what is no font. The result may be a collection. */
export async function toSfnt(file: Uint8Array): Promise<Uint8Array> {
  if (tagOf(file) === 'wOF2') {
    const { default: decompress } = await import('woff2-encoder/decompress');
    return decompress(file).catch(() => Promise.reject(new Error('it is a damaged WOFF2 file')));
  }
  const sfnt = tagOf(file) === 'wOFF' ? unpackWoff(file) : view(file);
  for (const offset of faceOffsets(sfnt)) records(sfnt.subarray(offset), sfnt.length);
  return sfnt;
}

type Read = (position: number, length: number) => Buffer | Promise<Buffer>;

/**
 * For each font in a file, reads only the tables that hold its names and characters, so that a folder of large fonts
 * opens quickly.
 */
export async function readNamingTables(path: string): Promise<Uint8Array[]> {
  const file = await fs.promises.open(path);
  const read = async (position: number, length: number): Promise<Buffer> => {
    const { buffer, bytesRead } = await file.read(Buffer.alloc(length), 0, length, position);
    return buffer.subarray(0, bytesRead);
  };
  try {
    const { size } = await file.stat();
    if (size > MAX_FONT_BYTES) throw new Error(`it is larger than ${MAX_FONT_BYTES >> 20} MiB`);
    if (!tagOf(await read(0, 4)).startsWith('wOF')) return await namingTables(read, size);
    const sfnt = view(await toSfnt(await read(0, size)));
    return await namingTables((position, length) => sfnt.subarray(position, position + length), sfnt.length);
  } finally {
    await file.close();
  }
}

async function namingTables(read: Read, size: number): Promise<Uint8Array[]> {
  const fonts: Uint8Array[] = [];
  for (const offset of faceOffsets(await read(0, Collection.offsets + 4 * MAX_FACES))) {
    const head = await read(offset, HEADER + 256 * RECORD);
    const tables: Table[] = [];
    for (const record of records(head, size).filter((entry) => NAMING_TABLES.has(tagOf(entry)))) {
      const data = await read(record.readUInt32BE(RecordField.offset), record.readUInt32BE(RecordField.length));
      tables.push({ tag: tagOf(record), data });
    }
    fonts.push(assemble(head, tables));
  }
  return fonts;
}
