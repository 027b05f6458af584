// Finds the pixels whose centres lie inside a convex shape and the clip. Shapes that share an edge share no pixel:
// as in GL, a centre right on an edge belongs to the shape whose left or bottom edge it is.
import { toIntegers } from './blend';
import { snapped } from './lanes';
import { owe, pixelCost, spend } from './meter';
import { clipMaxY, clipMinY } from './plane';
import { clipLeft, clipRight, spanLeft, spanRight } from './surface';

/** The rows of the last scanned shape: from `spanTop` up to `spanBottom`. */
export let spanTop: i32 = 0;
export let spanBottom: i32 = 0;

export const FAR: f32 = 1e30;
// In painted pixels.
export const SHAPE_COST: f32 = 40;
export const ROW_COST: f32 = 6;

export function leftOfSpan(y: i32): i32 {
  return load<i32>(spanLeft + ((<usize>y) << 2));
}

/** The first column past the span. No greater than its left where a row is empty. */
export function rightOfSpan(y: i32): i32 {
  return load<i32>(spanRight + ((<usize>y) << 2));
}

function nextLanes(values: v128): v128 {
  return v128.shuffle<f32>(values, values, 1, 2, 3, 0);
}

function swapHalves(values: v128): v128 {
  return v128.shuffle<f32>(values, values, 2, 3, 0, 1);
}

export function leastLane(values: v128): f32 {
  const pairs = f32x4.pmin(values, swapHalves(values));
  return f32x4.extract_lane(f32x4.pmin(pairs, nextLanes(pairs)), 0);
}

export function greatestLane(values: v128): f32 {
  const pairs = f32x4.pmax(values, swapHalves(values));
  return f32x4.extract_lane(f32x4.pmax(pairs, nextLanes(pairs)), 0);
}

/** At each of four corners, which way the outline turns: positive is clockwise in the picture. */
export function turns(xs: v128, ys: v128): v128 {
  const dx = f32x4.sub(nextLanes(xs), xs);
  const dy = f32x4.sub(nextLanes(ys), ys);
  return f32x4.sub(f32x4.mul(dx, nextLanes(dy)), f32x4.mul(dy, nextLanes(dx)));
}

/**
 * Scans a convex quadrilateral, given as its corners' x and y in device pixels, wound either way. A triangle repeats a
 * corner. Returns false if it covers no row.
 */
export function scanQuad(xs: v128, ys: v128): bool {
  // Corners are snapped to 1/256 pixel, like a GPU's, and moved so that pixel centres fall on whole numbers.
  const x = f32x4.sub(snapped(xs), f32x4.splat(0.5));
  const y = f32x4.sub(snapped(ys), f32x4.splat(0.5));
  const top = max(clipMinY, <i32>floor(leastLane(y)) + 1);
  const bottom = min(clipMaxY, <i32>floor(greatestLane(y)) + 1);
  owe(SHAPE_COST);
  if (top >= bottom) return false;
  spanTop = top;
  spanBottom = bottom;

  const nextX = nextLanes(x);
  const nextY = nextLanes(y);
  const diagonalX = f32x4.sub(swapHalves(x), x);
  const diagonalY = f32x4.sub(swapHalves(y), y);
  const area =
    f32x4.extract_lane(diagonalX, 0) * f32x4.extract_lane(diagonalY, 1) -
    f32x4.extract_lane(diagonalY, 0) * f32x4.extract_lane(diagonalX, 1);
  if (area === 0) return false;

  // Each edge is measured from its upper end, so that both shapes along it get the same numbers.
  const falls = f32x4.gt(nextY, y);
  const rises = f32x4.lt(nextY, y);
  const fromX = v128.bitselect(x, nextX, falls);
  const fromY = v128.bitselect(y, nextY, falls);
  const slope = v128.and(f32x4.div(f32x4.sub(nextX, x), f32x4.sub(nextY, y)), v128.or(falls, rises));
  const lefts = v128.bitselect(f32x4.splat(0), f32x4.splat(-FAR), area > 0 ? rises : falls);
  const rights = v128.bitselect(f32x4.splat(0), f32x4.splat(FAR), area > 0 ? falls : rises);

  let covered = f32x4.splat(0);
  let rows = f32x4.add(f32x4.splat(<f32>top), f32x4(0, 1, 2, 3));
  for (let at = (<usize>top) << 2, end = (<usize>bottom) << 2; at < end; at += 16) {
    const e0 = f32x4.add(lane0(fromX), f32x4.mul(f32x4.sub(rows, lane0(fromY)), lane0(slope)));
    const e1 = f32x4.add(lane1(fromX), f32x4.mul(f32x4.sub(rows, lane1(fromY)), lane1(slope)));
    const e2 = f32x4.add(lane2(fromX), f32x4.mul(f32x4.sub(rows, lane2(fromY)), lane2(slope)));
    const e3 = f32x4.add(lane3(fromX), f32x4.mul(f32x4.sub(rows, lane3(fromY)), lane3(slope)));
    const least = v128.load(clipLeft + at);
    const most = v128.load(clipRight + at);
    const left = f32x4.pmax(
      f32x4.pmax(f32x4.add(e0, lane0(lefts)), f32x4.add(e1, lane1(lefts))),
      f32x4.pmax(f32x4.add(e2, lane2(lefts)), f32x4.add(e3, lane3(lefts))),
    );
    const right = f32x4.pmin(
      f32x4.pmin(f32x4.add(e0, lane0(rights)), f32x4.add(e1, lane1(rights))),
      f32x4.pmin(f32x4.add(e2, lane2(rights)), f32x4.add(e3, lane3(rights))),
    );
    const first = f32x4.ceil(f32x4.pmin(most, f32x4.pmax(least, left)));
    const past = f32x4.ceil(f32x4.pmin(most, f32x4.pmax(least, right)));
    v128.store(spanLeft + at, toIntegers(first));
    v128.store(spanRight + at, toIntegers(past));
    covered = f32x4.add(covered, f32x4.sub(f32x4.pmax(past, first), first));
    rows = f32x4.add(rows, f32x4.splat(4));
  }
  const pairs = f32x4.add(covered, swapHalves(covered));
  spend((f32x4.extract_lane(pairs, 0) + f32x4.extract_lane(pairs, 1)) * pixelCost + <f32>(bottom - top) * ROW_COST);
  return true;
}

export function lane0(values: v128): v128 {
  return v128.shuffle<f32>(values, values, 0, 0, 0, 0);
}

export function lane1(values: v128): v128 {
  return v128.shuffle<f32>(values, values, 1, 1, 1, 1);
}

export function lane2(values: v128): v128 {
  return v128.shuffle<f32>(values, values, 2, 2, 2, 2);
}

export function lane3(values: v128): v128 {
  return v128.shuffle<f32>(values, values, 3, 3, 3, 3);
}
