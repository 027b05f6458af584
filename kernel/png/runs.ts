// A picture as runs of equal pixels. A map has several times fewer runs than pixels, and all later steps read only these.
//
// PNG's raw rows are never written out, but positions count their bytes: each row is a zero, for "no filter", and then
// straight RGB or RGBA. Maps have few colours and compress best unfiltered. A run is named by its offset into the tables.
import { loadColor, packColor } from '../blend';
import { lane3 } from '../scan';

/** The widest picture that can be encoded. */
export const PNG_MAX_WIDTH = 32768;
/** When the tables hold twice this many bytes, the older half is dropped. The rest spans most of DEFLATE's window. */
export const KEPT: u32 = 8192 * 4;
const TABLE_BYTES = KEPT * 2 + PNG_MAX_WIDTH * 4 + 64;

/** Per run. A row's filter byte is a run too, in a colour that nothing else has. Without one, that run is empty. */
export const COLORS = memory.data(TABLE_BYTES, 16);
/** Per run: the position of its first byte, which is also the end of the run before. */
export const STARTS = memory.data(TABLE_BYTES, 16);

/** For the present row: a bit for each pixel that differs from the one before it. */
const CHANGES = memory.data(PNG_MAX_WIDTH / 8 + 8, 8);

export function colorOf(run: u32): u32 {
  return load<u32>(run, COLORS);
}

export function startOf(run: u32): u32 {
  return load<u32>(run, STARTS);
}

/** A pixel without alpha has no colour, so no pixel looks like this. */
export function setFilterByte(run: u32, y: u32, position: u32): void {
  store<u32>(run, y + 1, COLORS);
  store<u32>(run, position, STARTS);
}

/**
 * Lists a row's runs from `first` on, and returns the place after the last. `position` is that of its first pixel. It
 * reads up to 260 bytes past the row.
 */
export function findRuns(row: usize, width: u32, pixelBytes: u32, position: u32, first: u32): u32 {
  for (let to = CHANGES, before = row - 4, end = before + (width << 2); before < end; before += 64, to += 2) {
    store<u16>(to, ~inline.always(repeatsOf16(before)));
  }
  const last = CHANGES + ((width >> 6) << 3);
  store<u64>(last, load<u64>(last) & ~((<u64>-1) << width));
  store<u64>(CHANGES, load<u64>(CHANGES) | 1);

  let next = first;
  for (let word = CHANGES, at = row, start = position; word <= last; word += 8, at += 256, start += 64 * pixelBytes) {
    let changes = load<u64>(word);
    let run = next;
    next += (<u32>popcnt(changes)) << 2;
    // Four at a time, since the loop's end is hard to predict. What is listed past the last run is overwritten.
    for (; run < next; run += 16) {
      changes = inline.always(listRun(changes, at, start, pixelBytes, run));
      changes = inline.always(listRun(changes, at, start, pixelBytes, run + 4));
      changes = inline.always(listRun(changes, at, start, pixelBytes, run + 8));
      changes = inline.always(listRun(changes, at, start, pixelBytes, run + 12));
    }
  }
  return next;
}

/** Lists the run that starts at the lowest of some changes, and returns the others. */
function listRun(changes: u64, at: usize, start: u32, pixelBytes: u32, run: u32): u64 {
  const column = <u32>ctz(changes);
  store<u32>(run, load<u32>(at + (column << 2)), COLORS);
  store<u32>(run, start + (pixelBytes === 3 ? column + (column << 1) : column << 2), STARTS);
  return changes & (changes - 1);
}

function repeatsOf16(before: usize): u32 {
  const low = i16x8.narrow_i32x4_s(
    i32x4.eq(v128.load(before), v128.load(before, 4)),
    i32x4.eq(v128.load(before, 16), v128.load(before, 20)),
  );
  const high = i16x8.narrow_i32x4_s(
    i32x4.eq(v128.load(before, 32), v128.load(before, 36)),
    i32x4.eq(v128.load(before, 48), v128.load(before, 52)),
  );
  return i8x16.bitmask(i8x16.narrow_i16x8_s(low, high));
}

/** True if each of `count` pixels has full alpha. */
export function isOpaque(picture: usize, count: i32): bool {
  const end = picture + ((<usize>count) << 2);
  let all = i32x4.splat(-1);
  let at = picture;
  for (; at + 16 <= end; at += 16) all = v128.and(all, v128.load(at));
  for (; at < end; at += 4) all = v128.and(all, v128.load32_splat(at));
  return i32x4.all_true(i32x4.eq(i32x4.shr_u(all, 24), i32x4.splat(255)));
}

export function unpremultiply(first: u32, end: u32): void {
  for (let at = COLORS + first; at < COLORS + end; at += 4) {
    const alpha = load<u32>(at) >>> 24;
    if (alpha === 0) store<u32>(at, 0);
    else if (alpha < 255) {
      const color = loadColor(at);
      const straight = packColor(f32x4.div(f32x4.mul(color, f32x4.splat(255)), lane3(color)));
      store<u32>(at, (straight & 0xffffff) | (alpha << 24));
    }
  }
}

/** Drops the `dropped` bytes of the oldest runs. The very first stays: it matches nothing, and so stands for "none". */
export function dropRuns(dropped: u32): void {
  memory.copy(COLORS + 4, COLORS + 4 + dropped, KEPT);
  memory.copy(STARTS + 4, STARTS + 4 + dropped, KEPT);
}
