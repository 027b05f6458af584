// Finds the pixels whose centres lie inside a polygon. Each edge flips one bit in every row that it crosses; the bits
// of a row, read in order, are then the starts and ends of its spans. So there is no sorting and no triangulation.
import { toIntegers } from './blend';
import { EDGES, flushEdges, listRing, ROWS } from './edges';
import { transpose } from './lanes';
import { pixelCost, spend } from './meter';
import { clipIsBox, clipMaxX, clipMaxY, clipMinX, clipMinY, leftOfRow, rightOfRow } from './plane';
import { greatestLane, leastLane } from './scan';
import { measureRing, ringArea, startOf } from './shapes';
import { opaqueSpan, SpanSink, translucentSpan } from './spans';
import { crossings, crossingWords } from './surface';

/** In painted pixels: an edge's crossing of a row, with its share of the span. */
const CROSSING_COST: f32 = 5;

/** For four edges: the row after their last. */
const PASTS = memory.data(16, 16);

/** The two common painters are compiled into the loop that finds their spans. */
enum Spans {
  Opaque,
  Translucent,
  Any,
}

// The box around the flipped bits.
let top = i32.MAX_VALUE;
let bottom = 0;
let leftmost = i32.MAX_VALUE;
let rightmost = 0;

/** Scans the polygons that some rings make, `height` metres above the ground. A ring wound like the first starts one. */
export function scanPolygons(firstPart: i32, endPart: i32, height: f32, paint: SpanSink): void {
  let outerSign = 0;
  let outerShows = false;
  for (let part = firstPart; part < endPart; part++) {
    const start = startOf(part);
    const end = startOf(part + 1);
    if (end - start < 12) continue;
    const shows = measureRing(start, end);
    if (ringArea === 0) continue;
    const sign = ringArea > 0 ? 1 : -1;
    if (outerSign === 0) outerSign = sign;
    if (sign === outerSign) {
      if (outerShows) flush(paint);
      outerShows = shows;
    }
    if (shows && outerShows) listRing(start, end, height, ROWS, flipEdges);
  }
  if (outerShows) flush(paint);
}

/** Edges are set up four at a time, and each then crosses four rows at a time: most are too short for a branch to pay. */
function flipEdges(end: usize): void {
  const least = f32x4.splat(<f32>clipMinX);
  const most = f32x4.splat(<f32>clipMaxX);
  const rowBytes = i32x4.splat(crossingWords << 3);
  const table = i32x4.splat(<i32>crossings);
  let left = most;
  let right = least;
  let crossed = 0;
  for (let four = EDGES; four < end; four += 64) {
    inline.always(setUpEdges(four));
    for (let at = four, last = four + min<usize>(16, (end - four) >> 2); at < last; at += 4) {
      const first = load<i32>(at, 48);
      const past = load<i32>(at - four, PASTS);
      if (first >= past) continue;
      crossed += past - first;
      top = min(top, first);
      bottom = max(bottom, past);
      const lastRow = i32x4.splat(past - 1);
      for (let y = first; y < past; y += 4) {
        const rows = i32x4.add(i32x4.splat(y), i32x4(0, 1, 2, 3));
        const down = f32x4.sub(f32x4.convert_i32x4_s(i32x4.min_s(rows, lastRow)), v128.load32_splat(at, 16));
        const exact = f32x4.add(v128.load32_splat(at), f32x4.mul(down, v128.load32_splat(at, 32)));
        const columns = f32x4.pmin(most, f32x4.pmax(least, f32x4.ceil(exact)));
        left = f32x4.pmin(left, columns);
        right = f32x4.pmax(right, columns);
        const xs = toIntegers(columns);
        const bytes = i32x4.add(i32x4.add(i32x4.mul(rows, rowBytes), table), i32x4.shr_u(xs, 3));
        const bits = v128.andnot(bitsInBytes(xs), i32x4.gt_s(rows, lastRow));
        inline.always(flip(i32x4.extract_lane(bytes, 0), i32x4.extract_lane(bits, 0)));
        inline.always(flip(i32x4.extract_lane(bytes, 1), i32x4.extract_lane(bits, 1)));
        inline.always(flip(i32x4.extract_lane(bytes, 2), i32x4.extract_lane(bits, 2)));
        inline.always(flip(i32x4.extract_lane(bytes, 3), i32x4.extract_lane(bits, 3)));
      }
    }
  }
  leftmost = min(leftmost, <i32>inline.always(leastLane(left)));
  rightmost = max(rightmost, <i32>inline.always(greatestLane(right)));
  inline.always(spend(<f32>crossed * CROSSING_COST));
}

/** Replaces four edges by vectors of their upper ends' x and y, their slopes and their first rows, and fills PASTS. */
function setUpEdges(at: usize): void {
  inline.always(transpose(at));
  const x0 = v128.load(at);
  const y0 = v128.load(at, 16);
  const x1 = v128.load(at, 32);
  const y1 = v128.load(at, 48);
  const falls = f32x4.lt(y0, y1);
  const upperY = f32x4.sub(v128.bitselect(y0, y1, falls), f32x4.splat(0.5));
  const least = f32x4.splat(<f32>clipMinY);
  const most = f32x4.splat(<f32>clipMaxY);
  const first = f32x4.add(f32x4.floor(upperY), f32x4.splat(1));
  const past = f32x4.floor(f32x4.add(v128.bitselect(y1, y0, falls), f32x4.splat(0.5)));
  v128.store(at, f32x4.sub(v128.bitselect(x0, x1, falls), f32x4.splat(0.5)));
  v128.store(at, upperY, 16);
  v128.store(at, f32x4.div(f32x4.sub(x1, x0), f32x4.sub(y1, y0)), 32);
  v128.store(at, toIntegers(f32x4.pmin(most, f32x4.pmax(least, first))), 48);
  v128.store(PASTS, toIntegers(f32x4.pmin(most, f32x4.pmax(least, past))));
}

/** In the low byte of each lane: 1 << (x % 8). */
function bitsInBytes(xs: v128): v128 {
  return i8x16.swizzle(i8x16(1, 2, 4, 8, 16, 32, 64, -128, 0, 0, 0, 0, 0, 0, 0, 0), v128.and(xs, i32x4.splat(7)));
}

function flip(byte: usize, bit: u32): void {
  store<u8>(byte, load<u8>(byte) ^ bit);
}

/** Hands over the spans, and clears the bits. */
function flush(paint: SpanSink): void {
  flushEdges(flipEdges);
  if (top < bottom) {
    if (clipIsBox && paint === opaqueSpan) paintOpaque();
    else if (clipIsBox && paint === translucentSpan) paintTranslucent();
    else inline.always(paintSpans(Spans.Any, paint));
  }
  forgetBox();
}

function paintOpaque(): void {
  inline.always(paintSpans(Spans.Opaque, opaqueSpan));
}

function paintTranslucent(): void {
  inline.always(paintSpans(Spans.Translucent, translucentSpan));
}

function paintSpans(kind: Spans, paint: SpanSink): void {
  // Words start at the box's first byte, so that a small polygon has only one in a row.
  const firstX = leftmost & ~7;
  const lastX = rightmost;
  const stride = (<usize>crossingWords) << 3;
  let row = crossings + <usize>top * stride + (firstX >> 3);
  let covered = 0;
  for (let y = top, end = bottom; y < end; y++, row += stride) {
    let at = row;
    let wordX = firstX;
    let bits = takeWord(at);
    while (true) {
      for (; bits === 0 && wordX + 64 <= lastX; wordX += 64) bits = takeWord((at += 8));
      if (bits === 0) break;
      let left = wordX + <i32>ctz(bits);
      bits &= bits - 1;
      for (; bits === 0 && wordX + 64 <= lastX; wordX += 64) bits = takeWord((at += 8));
      if (bits === 0) break;
      let right = wordX + <i32>ctz(bits);
      bits &= bits - 1;
      if (kind === Spans.Opaque) inline.always(opaqueSpan(y, left, right));
      else if (kind === Spans.Translucent) inline.always(translucentSpan(y, left, right));
      else {
        left = max(left, leftOfRow(y));
        right = min(right, rightOfRow(y));
        if (left >= right) continue;
        paint(y, left, right);
      }
      covered += right - left;
    }
  }
  inline.always(spend(<f32>covered * pixelCost + <f32>((bottom - top) * (((lastX - firstX) >> 6) + 1))));
}

function takeWord(at: usize): u64 {
  const bits = load<u64>(at);
  store<u64>(at, 0);
  return bits;
}

function forgetBox(): void {
  top = leftmost = i32.MAX_VALUE;
  bottom = rightmost = 0;
}
