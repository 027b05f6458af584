// A token is a literal pixel or a match. Which of the two comes next cannot be predicted, so both have one form, and are
// handled without a branch: four u16, of which three are offsets into the table of codes.
//
//            first    third                       second             extra bits
//   literal  red      blue                        green              0
//   match    length   the number of extra bits    distance's symbol  the rest of the distance
//
// Tokens are made four at a time, as a vector of their left halves and one of their right halves.
import { toIntegers } from '../blend';

export const TOKEN_BYTES = 8;
export const FIRST = 0;
export const THIRD = 2;
export const SECOND = 4;
export const EXTRA = 6;

// The table's entries: DEFLATE's letters, its distance symbols, room for 0 to 13 extra bits, and every length from 0.
export const LETTERS = 286;
export const DISTANCES = 30;
export const EXTRAS: u32 = LETTERS + DISTANCES;
export const LENGTHS: u32 = EXTRAS + 14;
export const ENTRIES: u32 = LENGTHS + 259;
/** The offset of an entry that writes nothing. */
const NOTHING: u32 = EXTRAS << 2;

/** The first three bytes of each colour. */
export function literalLefts(colors: v128): v128 {
  return i32x4.shl(v128.and(colors, i32x4.splat(0xff00ff)), 2);
}

export function literalRights(colors: v128): v128 {
  return v128.and(i32x4.shr_u(colors, 6), i32x4.splat(255 << 2));
}

/**
 * Distances of 3 or more, less 1, as floats. They come in two symbols to a doubling, so a float's exponent gives the
 * number of extra bits, and with one more bit the symbol.
 */
export function farsOf(distances: v128): v128 {
  return f32x4.convert_i32x4_s(i32x4.sub(distances, i32x4.splat(1)));
}

export function matchLefts(lengths: v128, fars: v128): v128 {
  const both = i32x4.add(i32x4.shl(lengths, 2), i32x4.shl(i32x4.shr_u(fars, 23), 18));
  return i32x4.add(both, i32x4.splat(((EXTRAS - 128) << 18) + (LENGTHS << 2)));
}

export function matchRights(fars: v128): v128 {
  const tops = i32x4.shr_u(fars, 22);
  const extras = toIntegers(f32x4.sub(fars, i32x4.shl(tops, 22)));
  return i32x4.add(i32x4.add(i32x4.shl(tops, 2), i32x4.shl(extras, 16)), i32x4.splat((LETTERS - 254) << 2));
}

/** Repeats the pixel before for `length` bytes. */
export function storeRepeat(token: usize, length: u32, pixelBytes: u32): void {
  store<u32>(token, ((LETTERS + pixelBytes - 1) << 18) | NOTHING, FIRST);
  store<u32>(token, (length << 2) + (LENGTHS << 2), SECOND);
}

export function byteToken(byte: u32): u64 {
  return ((<u64>NOTHING) << 32) | (NOTHING << 16) | (byte << 2);
}
