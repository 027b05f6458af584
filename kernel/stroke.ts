// Walks a line and lays its ribs: caps at the ends, joins at the bends. For a direction (x, y), the left end of a rib
// is at (-y, x). Where MapLibre switches from one kind of join to another, so does this.
import { POLYGON } from './constants';
import { LineCap, LineJoin } from './line-keywords';
import { isDashed, isPlain, outerEdge } from './line-shade';
import { spend } from './meter';
import { Done, DONE } from './order';
import {
  addRib,
  breakRibbon,
  endRibbons,
  halfWidth,
  moveBareRibbon,
  moveRibbon,
  setRibbon,
  startRibbons,
  swingRib,
} from './ribbon';
import { firstPartOf, queued, startOf, viewMaxX, viewMaxY, viewMinX, viewMinY, xOf, yOf } from './shapes';
import { evenRows, isStretched, mostStretch, stretchAt, unstretch } from './stretch';

/** Past this miter length, in half widths, the inner corner of a bend runs off too far to be used. */
export const HAIRPIN: f32 = 2;
/** The miter length of a bend of 75°. */
const SHARP: f32 = 1.2605;
const ARC_STEP: f32 = <f32>((20 * Math.PI) / 180);

let cap = LineCap.Butt;
let join = LineJoin.Miter;
/** Bends with a miter shorter than this are mitred, whatever their join. */
let miterLimit: f32 = 2;
let offset: f32 = 0;
/** How far from a sharp bend dashes and offsets are square to the line again. */
let settling: f32 = 0;
/** The distance attribute at the line's start, and at its end if the line is to be stretched to that. */
let startDistance: f32 = 0;
let endDistance: f32 = 0;

/** The most that x, y, -x and -y may be for a point of the line to show. */
let seen = f32x4.splat(0);

/** True if the line has one width, lies on its geometry and looks the same all along, so that nothing is measured. */
let isBare = false;

// The walk: the last point measured, and the direction in which the line leaves it.
let lastX: f32 = 0;
let lastY: f32 = 0;
let headingX: f32 = 0;
let headingY: f32 = 0;
let distance: f32 = 0;
let distanceScale: f32 = 1;

/** Lengths are in tile units. */
export function setStroke(
  _setLinePaint: Done,
  newCap: LineCap,
  newJoin: LineJoin,
  limit: f32,
  half: f32,
  newOffset: f32,
  newSettling: f32,
): Done {
  cap = newCap;
  join = newJoin;
  miterLimit = limit;
  offset = newOffset;
  settling = newSettling;
  startDistance = endDistance = 0;
  setRibbon(half);
  unstretch();
  return DONE;
}

/** Stretches each line so that distances along it run from `start` to `end`. */
export function setStrokeRange(_setStroke: Done, start: f32, end: f32): void {
  startDistance = start;
  endDistance = end;
}

/** Strokes the features from `first` up to `end` of the queue. `types` has a byte for each feature. */
export function strokeQueued(_setStroke: Done, _queueFeatures: Done, first: i32, end: i32, types: usize): void {
  isBare = isPlain() && !isStretched && offset === 0;
  startRibbons(isBare);
  seen = f32x4.add(f32x4(viewMaxX, viewMaxY, -viewMinX, -viewMinY), f32x4.splat(reachOfLine()));
  for (let place = first; place < end; place++) {
    const feature = queued(place);
    const isPolygon = load<u8>(types + <usize>feature) === POLYGON;
    for (let part = firstPartOf(feature), endPart = firstPartOf(feature + 1); part < endPart; part++) {
      const start = startOf(part);
      const stop = startOf(part + 1);
      if (stop - start >= 8) strokeLine(start, stop, isPolygon && load<u32>(start) === load<u32>(stop - 4));
    }
  }
  endRibbons();
}

function reachOfLine(): f32 {
  return (halfWidth * max(miterLimit, HAIRPIN) + abs(offset) * HAIRPIN) * mostStretch;
}

function strokeLine(start: usize, end: usize, closed: bool): void {
  inline.always(spend(<f32>(end - start) * 4 + 20));
  let next = nextDistinct(start, end);
  if (next === end) return;
  const second = next;
  let at = start;
  let inX: f32 = 0;
  let inY: f32 = 0;
  let inLength: f32 = 0;
  let inShows = false;
  startWalk(start, end);
  if (closed) {
    let before = end - 8;
    while (load<u32>(before) === load<u32>(start)) before -= 4;
    const length = gap(before, start);
    inX = (xOf(start) - xOf(before)) / length;
    inY = (yOf(start) - yOf(before)) / length;
    // MapLibre starts a ring's dashes one edge early.
    if (endDistance === startDistance) distance += length;
  }

  while (true) {
    const isLast = next === end;
    if (isLast && !closed) {
      if (inShows) addCap(xOf(at), yOf(at), inX, inY, false);
      return;
    }
    const to = isLast ? second : next;
    const length = gap(at, to);
    const outX = (xOf(to) - xOf(at)) / length;
    const outY = (yOf(to) - yOf(at)) / length;
    const outShows = mayShow(at, to);
    if (!inShows) breakRibbon();
    if (!inShows && !outShows) travel(xOf(at), yOf(at), outX, outY);
    else if (at === start && !closed) addCap(xOf(at), yOf(at), outX, outY, true);
    else addBend(xOf(at), yOf(at), inX, inY, inLength, outX, outY, isLast ? 0 : length);
    if (isLast) return;
    if (isStretched && outShows) addStretchRibs(xOf(at), yOf(at), outX, outY, length, max(reachOfLine(), settling));
    inX = outX;
    inY = outY;
    inLength = length;
    inShows = outShows;
    at = next;
    next = nextDistinct(at, end);
  }
}

function startWalk(start: usize, end: usize): void {
  lastX = xOf(start);
  lastY = yOf(start);
  headingX = headingY = 0;
  distance = startDistance;
  distanceScale = 1;
  if (endDistance === startDistance) return;
  let length: f32 = 0;
  for (let at = start + 4; at < end; at += 4) length += gap(at - 4, at);
  distanceScale = (endDistance - startDistance) / length;
}

function nextDistinct(vertex: usize, end: usize): usize {
  let next = vertex + 4;
  while (next < end && load<u32>(next) === load<u32>(vertex)) next += 4;
  return next;
}

function gap(from: usize, to: usize): f32 {
  const x = xOf(to) - xOf(from);
  const y = yOf(to) - yOf(from);
  return sqrt(x * x + y * y);
}

function mayShow(from: usize, to: usize): bool {
  return !v128.any_true(v128.and(inline.always(sidesPassed(from)), inline.always(sidesPassed(to))));
}

function sidesPassed(vertex: usize): v128 {
  const twice = f32x4.convert_i32x4_s(i32x4.extend_low_i16x8_s(v128.load32_splat(vertex)));
  return f32x4.gt(f32x4.mul(twice, f32x4(1, 1, -1, -1)), seen);
}

/** Counts the distance to a point, and takes a new heading from there. */
function travel(x: f32, y: f32, towardsX: f32, towardsY: f32): void {
  distance += ((x - lastX) * headingX + (y - lastY) * headingY) * distanceScale;
  lastX = x;
  lastY = y;
  headingX = towardsX;
  headingY = towardsY;
}

/** Moves the ribbon to a point that is shifted by the line's offset times (shiftX, shiftY). */
function stand(x: f32, y: f32, shiftX: f32, shiftY: f32, towardsX: f32, towardsY: f32): void {
  if (isBare) inline.always(moveBareRibbon(x, y));
  else standAside(x, y, shiftX, shiftY, towardsX, towardsY);
}

function standAside(x: f32, y: f32, shiftX: f32, shiftY: f32, towardsX: f32, towardsY: f32): void {
  // Dashes are measured along the shifted line, patterns and gradients along the true one.
  const aside = isStretched ? offset * stretchAt(y) : offset;
  const measured = isDashed() ? aside : <f32>0;
  travel(x + shiftX * measured, y + shiftY * measured, towardsX, towardsY);
  moveRibbon(x + shiftX * aside, y + shiftY * aside, distance);
}

/** A rib square to a direction, `ahead` half widths along it. */
function addSquareRib(x: f32, y: f32, ahead: f32, beyond: f32): void {
  addRib(x * ahead - y, y * ahead + x, x * ahead + y, y * ahead - x, beyond);
}

/** Ribs along a segment that crosses many rows, but none within `margin` of its ends. */
function addStretchRibs(x: f32, y: f32, dx: f32, dy: f32, length: f32, margin: f32): void {
  const step = evenRows / abs(dy);
  for (let ahead = max(step, margin); ahead < length - margin; ahead += step) {
    stand(x + dx * ahead, y + dy * ahead, -dy, dx, dx, dy);
    addSquareRib(dx, dy, 0, 0);
  }
}

function addCap(x: f32, y: f32, dx: f32, dy: f32, isStart: bool): void {
  const outwards: f32 = isStart ? -1 : 1;
  inline.always(stand(x, y, -dy, dx, dx, dy));
  if (cap === LineCap.Round && isStart) addSquareRib(dx, dy, outwards, 1);
  addSquareRib(dx, dy, cap === LineCap.Square ? outwards : 0, 0);
  if (cap === LineCap.Round && !isStart) addSquareRib(dx, dy, outwards, 1);
}

function addBend(x: f32, y: f32, inX: f32, inY: f32, inLength: f32, outX: f32, outY: f32, outLength: f32): void {
  // The miter is the sum of both normals over 1 + the cosine of the bend.
  const cosine = inX * outX + inY * outY;
  const share = <f32>1 / select<f32>(1 + cosine, 1e-6, cosine > <f32>-0.999999);
  const miterX = -(inY + outY) * share;
  const miterY = (inX + outX) * share;
  const miter = sqrt(share + share);
  const shortened = miter > HAIRPIN ? HAIRPIN / miter : <f32>1;
  const shiftX = miterX * shortened;
  const shiftY = miterY * shortened;
  const settles = miter > SHARP && (offset !== 0 || !isPlain());

  if (settles && inLength > settling * 2) addSettledRib(x, y, inX, inY, -settling, shiftX, shiftY, miter);
  if (miter < miterLimit) {
    inline.always(stand(x, y, shiftX, shiftY, outX, outY));
    addRib(miterX, miterY, -miterX, -miterY, 0);
  } else if (miter <= HAIRPIN) {
    inline.always(stand(x, y, shiftX, shiftY, outX, outY));
    addCorner(inX, inY, outX, outY, miterX, miterY);
  } else addHairpin(x, y, inX, inY, outX, outY, shiftX, shiftY, miter);
  if (settles && outLength > settling * 2) addSettledRib(x, y, outX, outY, settling, shiftX, shiftY, miter);
}

/** A bevelled or rounded corner: the inner side meets at the miter, and the outer one swings round. */
function addCorner(inX: f32, inY: f32, outX: f32, outY: f32, miterX: f32, miterY: f32): void {
  const sine = inX * outY - inY * outX;
  const swingsRight = sine > 0;
  const side: f32 = swingsRight ? -1 : 1;
  let x = -inY * side;
  let y = inX * side;
  if (swingsRight) addRib(miterX, miterY, x, y, 0);
  else addRib(x, y, -miterX, -miterY, 0);

  // Under a pixel wide, an arc looks like its chord.
  if (join === LineJoin.Round && outerEdge > 1) {
    const angle = Mathf.atan2(sine, inX * outX + inY * outY);
    const steps = nearest(abs(angle) / ARC_STEP);
    const cosine = Mathf.cos(angle / steps);
    const turn = Mathf.sin(angle / steps);
    for (let step: f32 = 1; step < steps; step++) {
      const turnedX = x * cosine - y * turn;
      y = x * turn + y * cosine;
      x = turnedX;
      swingRib(x, y, swingsRight);
    }
  }
  swingRib(-outY * side, outX * side, swingsRight);
}

/** A bend so tight that both legs end on their own: with round caps, or cut off square to the miter. */
function addHairpin(
  x: f32,
  y: f32,
  inX: f32,
  inY: f32,
  outX: f32,
  outY: f32,
  shiftX: f32,
  shiftY: f32,
  miter: f32,
): void {
  const own = ownShare(miter);
  // The cut runs from leg to leg, and is as long as it takes to reach both edges.
  const apart = <f32>1 / (1 - (inX * outX + inY * outY));
  const cutX = (outY - inY) * apart;
  const cutY = (inX - outX) * apart;
  const isRound = join === LineJoin.Round;

  stand(x, y, between(shiftX, isRound ? -inY : cutX, own), between(shiftY, isRound ? inX : cutY, own), outX, outY);
  if (isRound) {
    addSquareRib(inX, inY, 0, 0);
    addSquareRib(inX, inY, 1, 1);
  } else addRib(cutX, cutY, -cutX, -cutY, 0);

  stand(x, y, between(shiftX, isRound ? -outY : -cutX, own), between(shiftY, isRound ? outX : -cutY, own), outX, outY);
  breakRibbon();
  if (isRound) {
    addSquareRib(outX, outY, -1, 1);
    addSquareRib(outX, outY, 0, 0);
  } else addRib(-cutX, -cutY, cutX, cutY, 0);
}

/** A square rib `ahead` units from a sharp bend, moved along the line as far as the offset moves the bend. */
function addSettledRib(x: f32, y: f32, dx: f32, dy: f32, ahead: f32, shiftX: f32, shiftY: f32, miter: f32): void {
  const most = sqrt(HAIRPIN * HAIRPIN - 1);
  const slide = max(-most, min(most, shiftX * dx + shiftY * dy)) * (1 - ownShare(miter));
  stand(x + dx * ahead, y + dy * ahead, dx * slide - dy, dy * slide + dx, dx, dy);
  addSquareRib(dx, dy, 0, 0);
}

/** As a bend nears a full turn, each leg is offset along its own normal rather than along the miter. */
function ownShare(miter: f32): f32 {
  return max<f32>(0, min<f32>(1, (miter - 3) / 5));
}

function between(from: f32, to: f32, t: f32): f32 {
  return from + (to - from) * t;
}
