// Paints glyphs and SDF icons from their distance fields, in groups of four pixels. A group's way from its place to its
// colour is too long for the processor to overlap with the next one's, so it is cut into three loops over a list.
import { ease, toIntegers } from './blend';
import { SDF_EDGE } from './constants';
import { setPixelCost } from './meter';
import { Done } from './order';
import { lane0, lane1, lane2, leftOfSpan, rightOfSpan, spanBottom, spanTop } from './scan';
import { pixelAt } from './surface';
import { atRow, hasDepth, originX, perColumn, placeQuad } from './symbol-quad';
import { evenBytes, oddBytes, strengthOf, tinted, tintOf, toShares } from './tint';

// The vectors of a part, which is the fill or the halo.
const EVEN = 0;
const ODD = 16;
const STRENGTH = 32;
const SHARPNESS = 48;
const FILL = memory.data(64, 16);
const HALO = memory.data(64, 16);

// The vectors of a group.
/** The addresses of the four cells, and the points in the field, in 256ths. */
const CELLS = 0;
const FINE_S = 16;
const FINE_T = 32;
/** How far the points lie inside the outline, in the field's values. NaN for pixels that are not the quad's. */
const DEPTHS = 48;
/** 1 / W. Edges soften with distance, as the glyph shrinks. */
const NEARNESS = 64;
/** Of the first pixel. */
const ADDRESS = 80;
const GROUP_BYTES = 96;
/** A row is listed this many pixels at a time, and the list is painted when it is half full. */
const STRETCH = 256;
const HALF_FULL = (STRETCH / 4) * GROUP_BYTES;
const GROUPS = memory.data(HALF_FULL * 2, 16);

let hasFill = false;
let hasHalo = false;
let haloReach = f32x4.splat(0);
/** Nothing shows at a lesser depth, where W is 1. */
let faintest: f32 = 0;

/**
 * Colours are packed, and 0 leaves that part out. Values of a field run from 0 to 1: an edge fades out over
 * 1 / sharpness of them, and the halo ends at `edge`.
 */
export function setFieldPaint(fillColor: u32, sharpness: f32, haloColor: u32, haloSharpness: f32, edge: f32): void {
  setPart(FILL, fillColor, sharpness);
  setPart(HALO, haloColor, haloSharpness);
  hasFill = fillColor !== 0;
  hasHalo = haloColor !== 0;
  haloReach = f32x4.splat(SDF_EDGE - edge);
  faintest = min<f32>(hasFill ? -0.5 / sharpness : 1, hasHalo ? edge - SDF_EDGE - 0.5 / haloSharpness : 1);
}

function setPart(part: usize, color: u32, sharpness: f32): void {
  v128.store(part, evenBytes(tintOf(color)), EVEN);
  v128.store(part, oddBytes(tintOf(color)), ODD);
  v128.store(part, f32x4.splat(strengthOf(color)), STRENGTH);
  v128.store(part, f32x4.splat(sharpness), SHARPNESS);
}

/** Paints a field of `columns` × `rows` cells on a quad. A cell lies between four values, as `padField` lays them out. */
export function paintField(
  _setQuadPart: Done,
  cells: usize,
  columns: i32,
  rows: i32,
  x0: f64,
  y0: f64,
  x1: f64,
  y1: f64,
  x2: f64,
  y2: f64,
  x3: f64,
  y3: f64,
): void {
  setPixelCost(7);
  if (!placeQuad(x0, y0, x1, y1, x2, y2, x3, y3)) return;
  let end = GROUPS;
  for (let y = spanTop, bottom = spanBottom; y < bottom; y++) {
    for (let x = leftOfSpan(y), right = rightOfSpan(y); x < right; x += STRETCH) {
      end = inline.always(listGroups(end, y, x, min(right, x + STRETCH), cells, columns, rows));
      if (end < GROUPS + HALF_FULL) continue;
      paintGroups(sampleGroups(end, columns + 1));
      end = GROUPS;
    }
  }
  paintGroups(sampleGroups(end, columns + 1));
}

/** Lists a part of a row from `at` on, and returns the list's new end. */
function listGroups(at: usize, y: i32, left: i32, right: i32, cells: usize, columns: i32, rows: i32): usize {
  const row = inline.always(atRow(y));
  const past = f32x4.convert_i32x4_s(i32x4.splat(right - originX));
  let xs = f32x4.convert_i32x4_s(i32x4.add(i32x4.splat(left - originX), i32x4(0, 1, 2, 3)));
  for (let pixel = pixelAt(left, y), end = pixelAt(right, y); pixel < end; pixel += 16, at += GROUP_BYTES) {
    let s = f32x4.add(lane0(row), f32x4.mul(xs, lane0(perColumn)));
    let t = f32x4.add(lane1(row), f32x4.mul(xs, lane1(perColumn)));
    if (hasDepth) {
      const q = f32x4.add(lane2(row), f32x4.mul(xs, lane2(perColumn)));
      s = f32x4.div(s, q);
      t = f32x4.div(t, q);
      v128.store(at, q, NEARNESS);
    }
    const fineS = inline.always(toFine(s, columns));
    const fineT = inline.always(toFine(t, rows));
    const places = i32x4.add(i32x4.shr_u(fineS, 8), i32x4.mul(i32x4.shr_u(fineT, 8), i32x4.splat(columns + 1)));
    v128.store(at, i32x4.add(places, i32x4.splat(<i32>cells)), CELLS);
    v128.store(at, fineS, FINE_S);
    v128.store(at, fineT, FINE_T);
    v128.store(at, f32x4.ge(xs, past), DEPTHS);
    store<usize>(at, pixel, ADDRESS);
    xs = f32x4.add(xs, f32x4.splat(4));
  }
  return at;
}

function toFine(coordinates: v128, count: i32): v128 {
  const within = f32x4.pmin(f32x4.convert_i32x4_s(i32x4.splat(count - 1)), f32x4.pmax(f32x4.splat(0), coordinates));
  return toIntegers(f32x4.mul(within, f32x4.splat(256)));
}

/** Finds the depths, and drops the groups in which nothing shows: about a third. Returns the list's new end. */
function sampleGroups(end: usize, stride: usize): usize {
  const least = f32x4.splat(hasDepth ? -Infinity : faintest);
  let kept = GROUPS;
  for (let at = GROUPS; at < end; at += GROUP_BYTES) {
    const corners = inline.always(cornersOf(at, stride));
    const depths = v128.or(
      inline.always(depthAt(corners, v128.load(at, FINE_S), v128.load(at, FINE_T))),
      v128.load(at, DEPTHS),
    );
    v128.store(kept, depths, DEPTHS);
    v128.store(kept, v128.load(at, NEARNESS), NEARNESS);
    store<usize>(kept, load<usize>(at, ADDRESS), ADDRESS);
    kept += select(GROUP_BYTES, 0, i32x4.bitmask(f32x4.gt(depths, least)));
  }
  return kept;
}

/** In each lane, the values at a cell's top-left, top-right, bottom-left and bottom-right corner. */
function cornersOf(group: usize, stride: usize): v128 {
  const a = load<usize>(group, CELLS);
  const b = load<usize>(group, CELLS + 4);
  const c = load<usize>(group, CELLS + 8);
  const d = load<usize>(group, CELLS + 12);
  let corners = v128.load16_lane(a + stride, v128.load32_zero(a), 1);
  corners = v128.load16_lane(b + stride, v128.load16_lane(b, corners, 2), 3);
  corners = v128.load16_lane(c + stride, v128.load16_lane(c, corners, 4), 5);
  return v128.load16_lane(d + stride, v128.load16_lane(d, corners, 6), 7);
}

function depthAt(corners: v128, fineS: v128, fineT: v128): v128 {
  const byte = i32x4.splat(255);
  const down = v128.and(fineT, byte);
  const weights = v128.or(i32x4.sub(i32x4.splat(256), down), i32x4.shl(down, 16));
  const left = i32x4.dot_i16x8_s(evenBytes(corners), weights);
  const right = i32x4.dot_i16x8_s(oddBytes(corners), weights);
  const value = i32x4.add(i32x4.shl(left, 8), i32x4.mul(i32x4.sub(right, left), v128.and(fineS, byte)));
  return f32x4.sub(f32x4.mul(f32x4.convert_i32x4_s(value), f32x4.splat(1.0 / (255 * 65536))), f32x4.splat(SDF_EDGE));
}

function paintGroups(end: usize): void {
  const half = f32x4.splat(0.5);
  for (let group = hasHalo ? GROUPS : end; group < end; group += GROUP_BYTES) {
    // The halo is a ring: it fades out inside the outline too, so that a translucent fill shows the map.
    const slope = inline.always(slopeOf(HALO, group));
    const outer = f32x4.add(f32x4.mul(f32x4.add(v128.load(group, DEPTHS), haloReach), slope), half);
    const inner = f32x4.sub(f32x4.splat(1), f32x4.mul(v128.load(group, DEPTHS), slope));
    inline.always(paintPart(HALO, group, f32x4.pmin(outer, inner)));
  }
  for (let group = hasFill ? GROUPS : end; group < end; group += GROUP_BYTES) {
    inline.always(paintPart(FILL, group, f32x4.add(f32x4.mul(v128.load(group, DEPTHS), slopeOf(FILL, group)), half)));
  }
}

function slopeOf(part: usize, group: usize): v128 {
  return hasDepth ? f32x4.mul(v128.load(part, SHARPNESS), v128.load(group, NEARNESS)) : v128.load(part, SHARPNESS);
}

/** Positions in the soft edge run from 0 to 1. NaN leaves a pixel as it is. */
function paintPart(part: usize, group: usize, positions: v128): void {
  const at = load<usize>(group, ADDRESS);
  const shares = toShares(f32x4.mul(ease(positions), v128.load(part, STRENGTH)));
  v128.store(at, tinted(v128.load(at), v128.load(part, EVEN), v128.load(part, ODD), shares));
}
