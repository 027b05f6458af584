/**
 * The file that holds the outlines of the built-in Chinese, Japanese and Korean glyphs. These need no shaping, and a
 * map uses a few thousand of them from all over the code space. So the file lets one be read without the others.
 *
 * It starts with two numbers of 32 bits for each block of 16 code points: where the block ends, and a bit for each of
 * its code points that it has. The blocks follow, each deflated on its own. A block is a list of forms, and a form is
 * the varints `code point`, `uses`, `advance` and `length`, and then that many bytes of points.
 */
import fs from 'node:fs';
import { PbfReader, PbfWriter } from 'pbf';
import { deflateRawSync, inflateRawSync } from '../common/zlib.js';
import type { PathCommand } from './glyph.js';

/** Outlines are measured in this many units to the em. */
export const OUTLINE_EM = 1000;
const BLOCK_SIZE = 16;
/** Unicode's ideographs end before U+34000. */
const BLOCKS = 0x34000 / BLOCK_SIZE;
const INDEX_BYTES = 8 * BLOCKS;

/** One shape of a character. */
export interface Form {
  readonly code: number;
  /** Bits that say where this shape is the one to use. */
  readonly uses: number;
  readonly advance: number;
  /** As `encodePath` writes them. */
  readonly points: Uint8Array;
}

/**
 * A point is a byte that holds its kind and the signs of its step from the point before, and then the lengths of that
 * step in x and y, where they are not 0. As in TrueType, the curve passes halfway between two control points in a row.
 */
const Kind = { start: 0, corner: 1, control: 2 } as const;

/** @param path Of M, L, Q and Z only. */
export function encodePath(path: readonly PathCommand[]): Uint8Array {
  const pbf = new PbfWriter();
  let [penX, penY] = [0, 0];
  const add = (kind: number, x: number, y: number): void => {
    const dx = Math.round(x) - penX;
    const dy = Math.round(y) - penY;
    pbf.writeVarint(kind | ((Math.sign(dx) + 1) << 2) | ((Math.sign(dy) + 1) << 4));
    if (dx !== 0) pbf.writeVarint(Math.abs(dx));
    if (dy !== 0) pbf.writeVarint(Math.abs(dy));
    penX += dx;
    penY += dy;
  };
  path.forEach(({ type, values }, i) => {
    if (type === 'M' || type === 'L') add(type === 'M' ? Kind.start : Kind.corner, values[0], values[1]);
    else if (type === 'Q') {
      add(Kind.control, values[0], values[1]);
      const next = path[i + 1]?.type === 'Q' ? path[i + 1].values : undefined;
      const isHalfway = next && values[0] + next[0] === 2 * values[2] && values[1] + next[1] === 2 * values[3];
      if (!isHalfway) add(Kind.corner, values[2], values[3]);
    } else if (type !== 'Z') throw new Error(`An outline file cannot hold the path command ${type}.`);
  });
  return pbf.finish().slice();
}

export function decodePath(points: Uint8Array): PathCommand[] {
  const pbf = new PbfReader(points);
  const path: PathCommand[] = [];
  let [x, y] = [0, 0];
  let isCurving = false;
  while (pbf.pos < pbf.length) {
    const flags = pbf.readVarint();
    const kind = flags & 3;
    const signX = ((flags >> 2) & 3) - 1;
    const signY = (flags >> 4) - 1;
    const lastX = x;
    const lastY = y;
    if (signX !== 0) x += signX * pbf.readVarint();
    if (signY !== 0) y += signY * pbf.readVarint();
    if (kind === Kind.start) {
      if (path.length > 0) path.push({ type: 'Z', values: [] });
      path.push({ type: 'M', values: [x, y] });
    } else if (kind === Kind.corner) {
      path.push(isCurving ? { type: 'Q', values: [lastX, lastY, x, y] } : { type: 'L', values: [x, y] });
    } else if (isCurving) path.push({ type: 'Q', values: [lastX, lastY, (lastX + x) / 2, (lastY + y) / 2] });
    isCurving = kind === Kind.control;
  }
  if (path.length > 0) path.push({ type: 'Z', values: [] });
  return path;
}

/** Makes a whole file. The forms of a character stay in the order in which they come. */
export function encodeOutlines(formsOf: (code: number) => readonly Form[]): Buffer {
  const index = Buffer.alloc(INDEX_BYTES);
  const blocks: Buffer[] = [];
  let end = INDEX_BYTES;
  for (let block = 0; block < BLOCKS; block++) {
    const pbf = new PbfWriter();
    let present = 0;
    for (let i = 0; i < BLOCK_SIZE; i++) {
      for (const { code, uses, advance, points } of formsOf(block * BLOCK_SIZE + i)) {
        for (const value of [code, uses, advance]) pbf.writeVarint(value);
        pbf.writeBytes(points);
        present |= 1 << i;
      }
    }
    if (present !== 0) end += blocks[blocks.push(deflateRawSync(pbf.finish(), { level: 9 })) - 1].length;
    index.writeUInt32LE(end, 8 * block);
    index.writeUInt32LE(present, 8 * block + 4);
  }
  return Buffer.concat([index, ...blocks]);
}

/** Keeps only the index in memory. Reads are small, so they are made on the spot and no label waits. */
export class OutlineFile {
  private readonly index: Buffer;

  constructor(private readonly path: string) {
    this.index = this.read(0, INDEX_BYTES);
  }

  has(code: number): boolean {
    const block = Math.floor(code / BLOCK_SIZE);
    return block < BLOCKS && (this.index.readUInt32LE(8 * block + 4) & (1 << (code % BLOCK_SIZE))) !== 0;
  }

  formsOf(wanted: number): Form[] {
    if (!this.has(wanted)) return [];
    const block = Math.floor(wanted / BLOCK_SIZE);
    const start = block === 0 ? INDEX_BYTES : this.index.readUInt32LE(8 * (block - 1));
    const pbf = new PbfReader(inflateRawSync(this.read(start, this.index.readUInt32LE(8 * block) - start)));
    const forms: Form[] = [];
    while (pbf.pos < pbf.length) {
      const form = {
        code: pbf.readVarint(),
        uses: pbf.readVarint(),
        advance: pbf.readVarint(),
        points: pbf.readBytes(),
      };
      // A view would keep the whole block alive for as long as its glyph.
      if (form.code === wanted) forms.push({ ...form, points: new Uint8Array(form.points) });
    }
    return forms;
  }

  private read(position: number, length: number): Buffer {
    const file = fs.openSync(this.path, 'r');
    try {
      const data = Buffer.allocUnsafe(length);
      if (fs.readSync(file, data, 0, length, position) < length) throw new Error(`${this.path} is cut short.`);
      return data;
    } finally {
      fs.closeSync(file);
    }
  }
}
