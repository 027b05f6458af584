// Paints the pixels of a line. Its mesh has four attributes:
//   0  beyond the end of a round cap, from 0 to ±1
//   1  across the line, from -1 to 1
//   2  along the line, in tile units
//   3  how much wider the soft edge must be where perspective makes the line thinner
import {
  blendFour,
  blendPixel,
  clamp01,
  ease,
  firstLanes,
  sourceAlphaOf,
  sourceOf,
  loadColor,
  toIntegers,
} from './blend';
import { attributesAt, attributesPerX, inverseWAt, inverseWPerX } from './mesh';
import { setPixelCost } from './meter';
import { Done, DONE } from './order';
import { mix, patternHeight, patternWidth, samplePattern } from './pattern';
import { lane0, lane1, lane2, lane3, leftOfSpan, rightOfSpan, spanBottom, spanTop } from './scan';
import { pixelAt } from './surface';

/** Samples in one repeat of a dash array. A power of two. */
export const DASH_SAMPLES = 256;
/** Bytes in a row of a dash field: the samples, and the first one again. */
export const DASH_ROW_BYTES = DASH_SAMPLES + 1;
/** The value of a dash field at a dash's edge. */
export const DASH_EDGE = 128;
const LANES = memory.data(48, 16);

export let color: u32 = 0;
export let source: v128 = i32x4.splat(0);
export let sourceAlpha: v128 = i32x4.splat(0);
// In device pixels from the middle of the line.
export let outerEdge: f32 = 0;
export let innerEdge: f32 = 0;
export let softness: f32 = 1;

let dashes: usize = 0;
let dashRows = 0;
let dashScale: f32 = 0;
let dashSharpness: f32 = 0;

let patternScale: f32 = 0;
let ramp: usize = 0;
let rampLength = 0;
let rampScale: f32 = 0;
let rampStart: f32 = 0;

/** Starts a plain line. With a pattern or a gradient, only the colour's alpha counts. */
export function setLinePaint(newColor: u32, outer: f32, inner: f32, soft: f32): Done {
  color = newColor;
  source = sourceOf(color);
  sourceAlpha = sourceAlphaOf(color);
  outerEdge = outer;
  innerEdge = inner;
  softness = soft;
  dashes = ramp = 0;
  patternScale = 0;
  setPixelCost(6);
  return DONE;
}

/** `field` has rows of DASH_SAMPLES distances, DASH_EDGE at a dash's edge. `edge` is the soft edge's width in those. */
export function setLineDashes(_setLinePaint: Done, field: usize, rows: i32, repeatsPerUnit: f32, edge: f32): void {
  setPixelCost(rows > 1 ? 13 : 10);
  dashes = field;
  dashRows = rows;
  dashScale = repeatsPerUnit * <f32>DASH_SAMPLES;
  dashSharpness = 1 / edge;
}

/** Paints with the current pattern. */
export function setLinePattern(_setLinePaint: Done, _setPattern: Done, repeatsPerUnit: f32): void {
  setPixelCost(32);
  patternScale = repeatsPerUnit;
}

/** `colors` are spread evenly between two distances along the line. */
export function setLineGradient(_setStroke: Done, colors: usize, count: i32, start: f32, end: f32): void {
  setPixelCost(24);
  ramp = colors;
  rampLength = count;
  rampStart = start;
  rampScale = <f32>count / (end - start);
}

export function isDashed(): bool {
  return dashes !== 0;
}

/** True if the line looks the same all along. */
export function isPlain(): bool {
  return dashes === 0 && hasOneColor();
}

/** True if the line has one colour, whether or not it is dashed. */
export function hasOneColor(): bool {
  return ramp === 0 && patternScale === 0;
}

export function hasGap(): bool {
  return innerEdge > 0;
}

export function shadeLine(): void {
  const steps = f32x4(0, 1, 2, 3);
  const perX = attributesPerX;
  for (let y = spanTop; y < spanBottom; y++) {
    for (let x = leftOfSpan(y), right = rightOfSpan(y); x < right; x += 4) {
      const first = attributesAt(x, y);
      const w = f32x4.div(
        f32x4.splat(1),
        f32x4.add(f32x4.splat(inverseWAt(x, y)), f32x4.mul(steps, f32x4.splat(inverseWPerX))),
      );
      const beyond = f32x4.mul(f32x4.add(lane0(first), f32x4.mul(steps, lane0(perX))), w);
      const across = f32x4.mul(f32x4.add(lane1(first), f32x4.mul(steps, lane1(perX))), w);
      const soft = f32x4.mul(
        f32x4.mul(f32x4.add(lane3(first), f32x4.mul(steps, lane3(perX))), w),
        f32x4.splat(softness),
      );
      const away = f32x4.mul(
        f32x4.sqrt(f32x4.add(f32x4.mul(beyond, beyond), f32x4.mul(across, across))),
        f32x4.splat(outerEdge),
      );
      const depth = f32x4.pmin(
        f32x4.add(f32x4.sub(away, f32x4.splat(innerEdge)), soft),
        f32x4.sub(f32x4.splat(outerEdge), away),
      );
      const coverage = v128.and(clamp01(f32x4.div(depth, soft)), firstLanes(right - x));
      if (isPlain()) inline.always(blendFour(pixelAt(x, y), source, sourceAlpha, coverage));
      else
        paintVarying(
          pixelAt(x, y),
          coverage,
          across,
          f32x4.mul(f32x4.add(lane2(first), f32x4.mul(steps, lane2(perX))), w),
        );
    }
  }
}

function paintVarying(at: usize, edgeCoverage: v128, across: v128, along: v128): void {
  const coverage = dashes === 0 ? edgeCoverage : f32x4.mul(edgeCoverage, dashCoverage(across, f32x4.splat(1), along));
  if (hasOneColor()) {
    inline.always(blendFour(at, source, sourceAlpha, coverage));
    return;
  }
  v128.store(LANES, f32x4.mul(coverage, f32x4.splat(<f32>(color >>> 24) / 255)));
  v128.store(LANES, across, 16);
  v128.store(LANES, along, 32);
  for (let lane: usize = 0; lane < 16; lane += 4) {
    const share = load<f32>(LANES + lane);
    if (!(share > 0)) continue;
    const distance = load<f32>(LANES + lane, 32);
    const paint = ramp === 0 ? patternColor(load<f32>(LANES + lane, 16), distance) : gradientColor(distance);
    blendPixel(at + lane, f32x4.mul(paint, f32x4.splat(share)));
  }
}

/** `across` is ±`side` at the line's sides. */
export function dashCoverage(across: v128, side: v128, along: v128): v128 {
  const column = f32x4.sub(f32x4.mul(along, f32x4.splat(dashScale)), f32x4.splat(0.5));
  let distance: v128;
  if (dashRows === 1) distance = inline.always(sampleDashes(column, i32x4.splat(0)));
  else {
    const row = f32x4.mul(
      clamp01(f32x4.mul(f32x4.add(f32x4.div(across, side), f32x4.splat(1)), f32x4.splat(0.5))),
      f32x4.splat(<f32>dashRows - 1.001),
    );
    const upper = i32x4.mul(toIntegers(f32x4.floor(row)), i32x4.splat(DASH_ROW_BYTES));
    const above = inline.always(sampleDashes(column, upper));
    const below = inline.always(sampleDashes(column, i32x4.add(upper, i32x4.splat(DASH_ROW_BYTES))));
    distance = f32x4.add(above, f32x4.mul(f32x4.sub(below, above), f32x4.sub(row, f32x4.floor(row))));
  }
  return ease(
    f32x4.add(
      f32x4.mul(f32x4.sub(distance, f32x4.splat(<f32>DASH_EDGE - 0.5)), f32x4.splat(dashSharpness)),
      f32x4.splat(0.5),
    ),
  );
}

/** Each row repeats its first sample at its end, so that one load gets a sample and the next. */
function sampleDashes(column: v128, rowStart: v128): v128 {
  const whole = f32x4.floor(column);
  const index = i32x4.add(v128.and(i32x4.trunc_sat_f32x4_s(whole), i32x4.splat(DASH_SAMPLES - 1)), rowStart);
  const field = dashes;
  let pairs = v128.load16_lane(field + i32x4.extract_lane(index, 0), i32x4.splat(0), 0);
  pairs = v128.load16_lane(field + i32x4.extract_lane(index, 1), pairs, 2);
  pairs = v128.load16_lane(field + i32x4.extract_lane(index, 2), pairs, 4);
  pairs = v128.load16_lane(field + i32x4.extract_lane(index, 3), pairs, 6);
  const first = f32x4.convert_i32x4_s(v128.and(pairs, i32x4.splat(255)));
  const second = f32x4.convert_i32x4_s(i32x4.shr_u(pairs, 8));
  return f32x4.add(first, f32x4.mul(f32x4.sub(second, first), f32x4.sub(column, whole)));
}

/** The image spans the line's width, with one more pixel on each side. */
function patternColor(across: f32, along: f32): v128 {
  const repeats = along * patternScale;
  const x = (repeats - floor(repeats)) * <f32>(patternWidth + 2) - 1;
  return samplePattern(x, (across + 1) * 0.5 * <f32>(patternHeight + 2) - 1);
}

function gradientColor(along: f32): v128 {
  const position = max<f32>(0, min((along - rampStart) * rampScale - 0.5, <f32>rampLength - 1));
  const index = <i32>position;
  const at = ramp + ((<usize>index) << 2);
  return mix(loadColor(at), loadColor(index + 1 < rampLength ? at + 4 : at), position - <f32>index);
}
