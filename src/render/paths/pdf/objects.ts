// The outer structure of a PDF file (ISO 32000-1, 7.5): numbered objects, and the table of where they lie.
import { createHash } from 'node:crypto';
import type { Budget } from '../../../common/budget.js';
import { deflateSync } from '../../../common/zlib.js';
import { joined } from '../vector/output.js';

/** An object's number. */
export type ObjectId = number;

/** The second line tells programs that the file is not text. */
const HEADER = Buffer.from('%PDF-1.6\n%\xe2\xe3\xcf\xd3\n', 'latin1');
/** On a city's paths, zlib's default of 6 takes over three times as long for a file that is 4% smaller. */
const DEFLATE_LEVEL = 4;
/** In painted pixels: starting zlib, and compressing a byte. */
const STREAM_WORK = 30_000;
const DEFLATE_WORK = 15;

export const ref = (id: ObjectId): string => `${id} 0 R`;

/** Any text as a string object. In hexadecimal, no character of it has a meaning to the syntax. */
export function textString(text: string): string {
  return `<feff${utf16(text)}>`;
}

/** Big-endian and in hexadecimal. Half a surrogate pair becomes U+FFFD. */
export function utf16(text: string): string {
  return Buffer.from(text.replace(/\p{Surrogate}/gu, '\ufffd'), 'utf16le')
    .swap16()
    .toString('hex');
}

export class Objects {
  private readonly parts: Uint8Array[] = [HEADER];
  private length = HEADER.length;
  /** Where each object starts, by its number less one. */
  private readonly offsets: number[] = [];

  constructor(readonly budget: Budget) {}

  /** The number of an object that can be referred to now, and must be added later. */
  reserve(): ObjectId {
    return this.offsets.push(-1);
  }

  /** @param value In ASCII. */
  add(value: string, id = this.reserve()): ObjectId {
    this.offsets[id - 1] = this.length;
    this.append(Buffer.from(`${id} 0 obj\n${value}\nendobj\n`));
    return id;
  }

  /** @param entries Those of the stream's dictionary, besides its length and filter. */
  addStream(entries: string, content: Uint8Array, id = this.reserve()): ObjectId {
    this.budget.spend('paint', STREAM_WORK + DEFLATE_WORK * content.length);
    // A short result is a view of a much larger buffer.
    return this.addDeflated(entries, Buffer.from(deflateSync(content, { level: DEFLATE_LEVEL })), id);
  }

  addDeflated(entries: string, deflated: Uint8Array, id = this.reserve()): ObjectId {
    this.offsets[id - 1] = this.length;
    this.append(Buffer.from(`${id} 0 obj\n<<${entries}/Filter/FlateDecode/Length ${deflated.length}>>\nstream\n`));
    this.append(deflated);
    this.append(Buffer.from('\nendstream\nendobj\n'));
    return id;
  }

  /** The file. It has no date, and its identifier is a hash, so the same map always gives the same bytes. */
  finish(catalog: ObjectId, info: ObjectId): Buffer {
    const hash = this.parts.reduce((sum, part) => sum.update(part), createHash('sha256')).digest('hex');
    const identifier = `<${hash.slice(0, 32)}>`;
    const size = this.offsets.length + 1;
    const rows = this.offsets.map((offset) => `${String(offset).padStart(10, '0')} 00000 n \n`).join('');
    const trailer = `<</Size ${size}/Root ${ref(catalog)}/Info ${ref(info)}/ID[${identifier}${identifier}]>>`;
    this.append(
      Buffer.from(
        `xref\n0 ${size}\n0000000000 65535 f \n${rows}trailer\n${trailer}\nstartxref\n${this.length}\n%%EOF\n`,
      ),
    );
    return joined(this.parts);
  }

  private append(part: Uint8Array): void {
    this.budget.spend('bytes', 2 * part.length);
    this.parts.push(part);
    this.length += part.length;
  }
}
