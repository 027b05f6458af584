// Collects tokens, and writes them as DEFLATE blocks with their own codes (RFC 1951, 3.2.5 and 3.2.7).
import { buildCodes } from './huffman';
import { PNG_MAX_WIDTH } from './runs';
import {
  byteToken,
  DISTANCES,
  ENTRIES,
  EXTRA,
  EXTRAS,
  FIRST,
  LENGTHS,
  LETTERS,
  SECOND,
  THIRD,
  TOKEN_BYTES,
} from './tokens';

/** A block ends with the row that takes it past this. */
const BLOCK_TOKENS = 24576;
const END_OF_BLOCK = 256;

/** By entry: counts while a block is collected, and the bits of the codes while it is written. */
const TABLE = memory.data(ENTRIES * 4, 4);
/** By entry: the number of those bits. */
const WIDTHS = memory.data(ENTRIES * 4, 4);
/** A pixel makes at most two tokens. */
const TOKENS = memory.data((BLOCK_TOKENS + PNG_MAX_WIDTH * 2 + 4) * TOKEN_BYTES, 8);
/** In a block of more tokens than this, only every so many are counted. */
const FEW_TOKENS = 4096;
const SAMPLING = 5;

/** Where the tokens of the next row go. */
export let nextToken = TOKENS;
let out: usize = 0;
/** The bits of the byte at `out` that are already decided. */
let pending: u64 = 0;
let pendingCount: u64 = 0;

export function startBlocks(at: usize): void {
  out = at;
  nextToken = TOKENS;
  pending = pendingCount = 0;
}

/** Returns the address after the last byte. */
export function endBlocks(isLast: bool): usize {
  writeBlock(isLast);
  if (!isLast) {
    // An empty stored block ends on a whole byte, where the next blocks can begin.
    write(0, 3);
    write(0, (8 - pendingCount) & 7);
    write(0xffff0000, 32);
  }
  return out + (pendingCount > 0 ? 1 : 0);
}

export function addByte(byte: u32): void {
  store<u64>(nextToken, byteToken(byte));
  nextToken += TOKEN_BYTES;
}

/** Takes the tokens from `nextToken` up to `end`. */
export function keepTokens(end: usize): void {
  nextToken = end;
}

/** The same for the last of a row. */
export function endTokens(end: usize): void {
  nextToken = end;
  if (end >= TOKENS + BLOCK_TOKENS * TOKEN_BYTES) writeBlock(false);
}

function entry(index: u32): u32 {
  return load<u32>(index << 2, TABLE);
}

function setEntry(index: u32, value: u32): void {
  store<u32>(index << 2, value, TABLE);
}

function widthOf(index: u32): u32 {
  return load<u32>(index << 2, WIDTHS);
}

function setCode(index: u32, bits: u32, width: u32): void {
  setEntry(index, bits);
  store<u32>(index << 2, width, WIDTHS);
}

/** Lengths less 3 come in four letters to a doubling; the longest has a letter of its own. */
function lengthLetter(length: u32): u32 {
  const extra = lengthBits(length);
  return length === 258 ? 285 : 257 + (extra << 2) + ((length - 3) >> extra);
}

function lengthBits(length: u32): u32 {
  return length === 258 ? 0 : 29 - clz<u32>((length - 3) | 4);
}

function tally(offset: u32): void {
  store<u32>(offset, load<u32>(offset, TABLE) + 4, TABLE);
}

function makeCodes(): void {
  const isSampled = nextToken > TOKENS + FEW_TOKENS * TOKEN_BYTES;
  memory.fill(TABLE, 0, ENTRIES * 4);
  // A symbol that the sample misses needs a code all the same.
  if (isSampled) for (let symbol: u32 = 0; symbol < EXTRAS; symbol++) setEntry(symbol, 1);
  for (let at = TOKENS, end = nextToken, step = (isSampled ? SAMPLING : 1) * TOKEN_BYTES; at < end; at += step) {
    tally(load<u16>(at, FIRST));
    tally(load<u16>(at, SECOND));
    tally(load<u16>(at, THIRD));
  }
  setEntry(END_OF_BLOCK, 1);
  for (let length: u32 = 3; length <= 258; length++) {
    setEntry(lengthLetter(length), entry(lengthLetter(length)) + entry(LENGTHS + length));
  }
  buildCodes(TABLE, WIDTHS, LETTERS);
  buildCodes(TABLE + LETTERS * 4, WIDTHS + LETTERS * 4, DISTANCES);
  for (let index = EXTRAS; index < LENGTHS; index++) setCode(index, 0, index - EXTRAS);
  for (let length: u32 = 3; length <= 258; length++) {
    const letter = lengthLetter(length);
    const extra = lengthBits(length);
    setCode(
      LENGTHS + length,
      entry(letter) | (((length - 3) & ((1 << extra) - 1)) << widthOf(letter)),
      widthOf(letter) + extra,
    );
  }
}

function writeBlock(isLast: bool): void {
  makeCodes();
  writeHeader(isLast);
  // As `write`, with its state in registers.
  let to = out;
  let bits = pending;
  let count = pendingCount;
  for (let at = TOKENS, end = nextToken; at < end; at += TOKEN_BYTES) {
    const first = <u32>load<u16>(at, FIRST);
    const second = <u32>load<u16>(at, SECOND);
    const third = <u32>load<u16>(at, THIRD);
    const firstWidth = load<u32>(first, WIDTHS);
    const secondWidth = load<u32>(second, WIDTHS);
    const tail = ((load<u32>(third, TABLE) | load<u16>(at, EXTRA)) << secondWidth) | load<u32>(second, TABLE);
    bits |= (((<u64>tail) << firstWidth) | load<u32>(first, TABLE)) << count;
    count += firstWidth + secondWidth + load<u32>(third, WIDTHS);
    store<u64>(to, bits);
    to += <usize>(count >> 3);
    bits >>= count & 56;
    count &= 7;
  }
  out = to;
  pending = bits;
  pendingCount = count;
  write(entry(END_OF_BLOCK), widthOf(END_OF_BLOCK));
  nextToken = TOKENS;
}

function write(bits: u64, length: u64): void {
  const all = pending | (bits << pendingCount);
  const total = pendingCount + length;
  store<u64>(out, all);
  out += <usize>(total >> 3);
  pending = all >> (total & 56);
  pendingCount = total & 7;
}

/** The codes' lengths are listed plainly, four bits each: a tighter list would save a hundred bytes a block. */
function writeHeader(isLast: bool): void {
  write(isLast ? 5 : 4, 3);
  write(LETTERS - 257, 5);
  write(DISTANCES - 1, 5);
  write(15, 4);
  // No code for the three symbols that repeat lengths, which are listed first; four bits for the other sixteen.
  for (let symbol = 0; symbol < 19; symbol++) write(symbol < 3 ? 0 : 4, 3);
  for (let symbol = 0; symbol < LETTERS + DISTANCES; symbol++) {
    const length = widthOf(symbol);
    write(((length & 1) << 3) | ((length & 2) << 1) | ((length & 4) >> 1) | ((length & 8) >> 3), 4);
  }
}
