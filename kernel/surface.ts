// The picture being drawn: premultiplied RGBA, row by row. Every buffer has SPARE_BYTES after it, so a loop may read
// and write four pixels at a time past the end of a span, as long as it leaves the extra ones unchanged.
import { Done, DONE } from './order';

export let pixels: usize = 0;
export let width: i32 = 0;
export let height: i32 = 0;
/** The y at which the view's axis meets the picture: half its height, unless it is a band of a larger one. */
export let axisY: f32 = 0;

/** Per row, as f32: painting is allowed from column `clipLeft` up to `clipRight`. */
export let clipLeft: usize = 0;
export let clipRight: usize = 0;
/** The columns that all those rows have, or UNEVEN. */
export const UNEVEN = -1;
export let rowsLeft = UNEVEN;
export let rowsRight = UNEVEN;
/** Per row, as i32: the columns that the last scanned shape covers. */
export let spanLeft: usize = 0;
export let spanRight: usize = 0;
/** Per row, `crossingWords` u64 with a bit for each column, and over 64 to spare. All zero between polygons. */
export let crossings: usize = 0;
export let crossingWords: i32 = 0;

export function heapStart(): usize {
  return __heap_base;
}

/** The bytes of cleared memory that `setSurface` needs for its tables. */
export function tableBytes(newWidth: i32, newHeight: i32): i32 {
  return (newHeight + 4) * 16 + (newHeight + 4) * ((newWidth >> 6) + 2) * 8;
}

export function setSurface(newWidth: i32, newHeight: i32, newAxisY: f32, rows: usize): Done {
  const table = <usize>(newHeight + 4) * 4;
  width = newWidth;
  height = newHeight;
  axisY = newAxisY;
  clipLeft = rows;
  clipRight = rows + table;
  spanLeft = rows + table * 2;
  spanRight = rows + table * 3;
  crossings = rows + table * 4;
  crossingWords = (width >> 6) + 2;
  markRows(UNEVEN, UNEVEN);
  return DONE;
}

export function markRows(left: i32, right: i32): void {
  rowsLeft = left;
  rowsRight = right;
}

export function setTarget(_setSurface: Done, target: usize): void {
  pixels = target;
}

/** Gives `count` pixels one packed colour. */
export function clearPixels(at: usize, count: i32, color: u32): void {
  // The system's own copy moves wider words than this code can.
  const end = at + ((<usize>count) << 2);
  const sample = min<usize>(end - at, 8192);
  for (let to = at; to < at + sample; to += 16) v128.store(to, i32x4.splat(color));
  for (let to = at + sample; to < end; to += sample) memory.copy(to, at, min(sample, end - to));
}

export function pixelAt(x: i32, y: i32): usize {
  return pixels + ((<usize>(y * width + x)) << 2);
}

export function rowOf(pixel: usize): i32 {
  return <i32>((pixel - pixels) >> 2) / width;
}

export function columnOf(pixel: usize): i32 {
  return <i32>((pixel - pixels) >> 2) % width;
}
