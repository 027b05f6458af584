// Fills, their outlines and backgrounds, in a colour or a pattern.
import { blendPixel, ease, unpackColor } from './blend';
import { SDF_EDGE } from './constants';
import { flushEdges, listRing, ROWS_OR_COLUMNS } from './edges';
import { COVERAGES, GROUP_BYTES, GROUPS, traceHairlines } from './hairline';
import { pixelCost, setPixelCost, spend } from './meter';
import { Done, DONE } from './order';
import { patternAt } from './pattern';
import { clipMaxY, clipMinY, leftOfRow, rightOfRow, toQ, toU, toV } from './plane';
import { scanPolygons } from './polygon';
import { repeatSpan, startRepeats } from './repeats';
import { firstPartOf, measureRing, queued, startOf } from './shapes';
import { color, opaqueSpan, setSpanColor, SpanSink, translucentSpan } from './spans';
import { columnOf, pixelAt, rowOf } from './surface';
import { evenBytes, oddBytes, strengthOf, tinted, tintOf, toShares } from './tint';

enum FillKind {
  Color,
  /** The colour's alpha is the pattern's opacity. */
  Pattern,
  /** The pattern's alpha is a distance field, painted in the colour. */
  DistancePattern,
}

let kind = FillKind.Color;
// The outline's colour.
let evenTint = i32x4.splat(0);
let oddTint = i32x4.splat(0);
let strength = f32x4.splat(0);

/** Starts a fill in a packed colour. */
export function setFill(newColor: u32): Done {
  setSpanColor(newColor);
  kind = FillKind.Color;
  setPixelCost(color >>> 24 === 255 ? 0.25 : 0.5);
  return DONE;
}

/** Fills with the pattern: at the colour's alpha, or in the colour if the pattern is a distance field. */
export function setFillPattern(_setFill: Done, _setPattern: Done, isSdf: bool): void {
  kind = isSdf ? FillKind.DistancePattern : FillKind.Pattern;
  setPixelCost(isSdf ? 70 : 26);
}

/** Fills the features from `first` up to `end` of the queue. */
export function fillQueued(_setFill: Done, _queueFeatures: Done, first: i32, end: i32): void {
  const paint = spanPainter();
  for (let place = first; place < end; place++) {
    const feature = queued(place);
    scanPolygons(firstPartOf(feature), firstPartOf(feature + 1), 0, paint);
  }
}

export function fillClip(_setFill: Done, _setPlane: Done): void {
  const paint = spanPainter();
  for (let y = clipMinY; y < clipMaxY; y++) {
    spend(<f32>max(0, rightOfRow(y) - leftOfRow(y)) * pixelCost + 4);
    if (leftOfRow(y) < rightOfRow(y)) paint(y, leftOfRow(y), rightOfRow(y));
  }
}

/** A fill has hard edges; this one-pixel line along them is what smooths it. */
export function outlineQueued(_setFill: Done, _queueFeatures: Done, first: i32, end: i32): void {
  evenTint = evenBytes(tintOf(color));
  oddTint = oddBytes(tintOf(color));
  strength = f32x4.splat(strengthOf(color));
  for (let place = first; place < end; place++) {
    const feature = queued(place);
    const endPart = firstPartOf(feature + 1);
    // The queue has already tested the box of a lone ring.
    const isLone = endPart === firstPartOf(feature) + 1;
    for (let part = firstPartOf(feature); part < endPart; part++) {
      const start = startOf(part);
      const stop = startOf(part + 1);
      if (stop - start < 8) continue;
      if (isLone) inline.always(spend(<f32>(stop - start) + 20));
      if (isLone || measureRing(start, stop)) listRing(start, stop, 0, ROWS_OR_COLUMNS, outlineEdges);
    }
  }
  flushEdges(outlineEdges);
}

function spanPainter(): SpanSink {
  if (kind !== FillKind.Color) return kind === FillKind.Pattern && startRepeats() ? repeatedSpan : patternSpan;
  return color >>> 24 === 255 ? opaqueSpan : translucentSpan;
}

function repeatedSpan(y: i32, left: i32, right: i32): void {
  repeatSpan(y, left, right, patternPixel);
}

function patternSpan(y: i32, left: i32, right: i32): void {
  for (let x = left; x < right; x++) inline.always(patternPixel(x, y));
}

function patternPixel(x: i32, y: i32): void {
  const paint = inline.always(patternColor(x, y));
  if (v128.any_true(paint)) inline.always(blendPixel(pixelAt(x, y), paint));
}

function patternColor(x: i32, y: i32): v128 {
  const sample = inline.always(patternUnder(x, y));
  if (kind === FillKind.Pattern) return f32x4.mul(sample, f32x4.splat(<f32>(color >>> 24) / 255));
  // The field's edge is smoothed over the change from one pixel to the next.
  const distance = f32x4.extract_lane(sample, 3);
  const change =
    abs(f32x4.extract_lane(patternUnder(x ^ 1, y), 3) - distance) +
    abs(f32x4.extract_lane(patternUnder(x, y ^ 1), 3) - distance);
  return f32x4.mul(unpackColor(color), ease(f32x4.splat((distance - SDF_EDGE * 255) / max<f32>(change, 0.125) + 0.5)));
}

function patternUnder(column: i32, row: i32): v128 {
  const x = <f64>column + 0.5;
  const y = <f64>row + 0.5;
  const w = 1 / toQ.at(x, y);
  return inline.always(patternAt(<f32>(toU.at(x, y) * w), <f32>(toV.at(x, y) * w)));
}

function outlineEdges(end: usize): void {
  traceHairlines(end, paintGroups);
}

function paintGroups(end: usize): void {
  spend(<f32>((end - GROUPS) / GROUP_BYTES) * (24 + 4 * pixelCost));
  if (kind !== FillKind.Color) for (let at = GROUPS; at < end; at += GROUP_BYTES) patternPixels(at);
  else colorPixels(end);
}

function colorPixels(end: usize): void {
  for (let group = GROUPS; group < end; group += GROUP_BYTES) {
    const at0 = load<usize>(group);
    const at1 = load<usize>(group, 4);
    const at2 = load<usize>(group, 8);
    const at3 = load<usize>(group, 12);
    const old = v128.load32_lane(at3, v128.load32_lane(at2, v128.load32_lane(at1, v128.load32_zero(at0), 1), 2), 3);
    const shares = toShares(f32x4.mul(v128.load(group, COVERAGES), strength));
    const painted = inline.always(tinted(old, evenTint, oddTint, shares));
    v128.store32_lane(at0, painted, 0);
    v128.store32_lane(at1, painted, 1);
    v128.store32_lane(at2, painted, 2);
    v128.store32_lane(at3, painted, 3);
  }
}

function patternPixels(group: usize): void {
  for (let lane = group; lane < group + 16; lane += 4) {
    const at = load<usize>(lane);
    if (at !== group)
      blendPixel(at, f32x4.mul(patternColor(columnOf(at), rowOf(at)), v128.load32_splat(lane, COVERAGES)));
  }
}
