// A line's outline as a ribbon: a run of ribs, each from the line's one side to its other, with the ground between
// one rib and the next painted.
import { startRows } from './line-flat';
import { addShape, cornerAt, flushShapes } from './line-scan';
import { hasOneColor, outerEdge, shadeLine } from './line-shade';
import { drawTriangle } from './mesh';
import { isFlat, nearW } from './plane';
import { project, projectStep, unitW } from './shapes';
import { isStretched, stretchAt } from './stretch';
import { axisY, width } from './surface';

/** Half the ribbon's width, in tile units. */
export let halfWidth: f32 = 0;

/** The same at the point that the ribs stand on. */
let ribWidth: f32 = 0;

let started = false;
let leftPosition = f32x4.splat(0);
let rightPosition = f32x4.splat(0);
let leftAttributes = f32x4.splat(0);
let rightAttributes = f32x4.splat(0);
let middle = f32x4.splat(0);
let along: f32 = 0;
/** True if the attributes that show are linear from one rib to the next, so that one shape can stand for two. */
let linear = false;
/** True if line-scan.ts paints the line. The two positions are then its corners. */
let isSimple = false;

export function setRibbon(newHalfWidth: f32): void {
  halfWidth = newHalfWidth;
}

/** Picks the way of painting that suits the line's paint and the plane. A bare line is plain, even and not offset. */
export function startRibbons(isBare: bool): void {
  isSimple = isFlat && hasOneColor() && unitW >= <f32>nearW;
  if (isSimple) startRows();
  linear = isBare;
  ribWidth = halfWidth;
  along = 0;
}

export function endRibbons(): void {
  if (isSimple) flushShapes();
}

/** The next rib is joined to nothing. */
export function breakRibbon(): void {
  started = false;
}

/** Sets the point that the next ribs stand on, and its distance along the line. */
export function moveRibbon(x: f32, y: f32, distance: f32): void {
  middle = project(x, y);
  along = distance;
  ribWidth = isStretched ? halfWidth * stretchAt(y) : halfWidth;
}

/** The same for a line that has one width, and no use for distances. */
export function moveBareRibbon(x: f32, y: f32): void {
  middle = project(x, y);
}

/** Adds a rib whose ends are given in half widths from the middle. `beyond` is 1 for the far end of a round cap. */
export function addRib(leftX: f32, leftY: f32, rightX: f32, rightY: f32, beyond: f32): void {
  const leftStep = projectStep(leftX * ribWidth, leftY * ribWidth);
  const rightStep = projectStep(rightX * ribWidth, rightY * ribWidth);
  const left = f32x4.add(middle, leftStep);
  const right = f32x4.add(middle, rightStep);
  if (isSimple) addSimpleRib(cornerAt(left, beyond, along), cornerAt(right, beyond, along));
  else addMeshRib(left, right, thinning(leftX, leftY, leftStep), thinning(rightX, rightY, rightStep), beyond);
}

function addSimpleRib(left: v128, right: v128): void {
  const lastLeft = leftPosition;
  const lastRight = rightPosition;
  leftPosition = left;
  rightPosition = right;
  if (started) {
    // The sides are parallel, so the ribs cross if one side runs backwards.
    const terms = f32x4.mul(f32x4.sub(left, lastLeft), f32x4.sub(right, lastRight));
    if (linear && f32x4.extract_lane(terms, 0) + f32x4.extract_lane(terms, 1) >= 0) {
      inline.always(addShape(lastLeft, left, right, lastRight));
    } else {
      inline.always(addShape(lastLeft, left, lastRight, lastRight));
      inline.always(addShape(leftPosition, leftPosition, rightPosition, lastRight));
    }
  }
  started = true;
}

function addMeshRib(left: v128, right: v128, leftThinning: f32, rightThinning: f32, beyond: f32): void {
  const leftNow = f32x4(beyond, -1, along, leftThinning);
  const rightNow = f32x4(beyond, 1, along, rightThinning);
  if (started) {
    drawTriangle(leftPosition, left, rightPosition, leftAttributes, leftNow, rightAttributes, shadeLine);
    drawTriangle(left, right, rightPosition, leftNow, rightNow, rightAttributes, shadeLine);
  }
  started = true;
  leftPosition = left;
  rightPosition = right;
  leftAttributes = leftNow;
  rightAttributes = rightNow;
}

/** Swings one end of the last rib about the other, which fills the outside of a bend. */
export function swingRib(x: f32, y: f32, isRight: bool): void {
  const step = projectStep(x * ribWidth, y * ribWidth);
  const point = f32x4.add(middle, step);
  const end = isSimple ? cornerAt(point, 0, along) : point;
  if (isSimple) addShape(leftPosition, isRight ? leftPosition : end, isRight ? end : rightPosition, rightPosition);
  else {
    const now = f32x4(0, isRight ? 1 : -1, along, thinning(x, y, step));
    drawTriangle(leftPosition, end, rightPosition, leftAttributes, now, rightAttributes, shadeLine);
    if (isRight) rightAttributes = now;
    else leftAttributes = now;
  }
  if (isRight) rightPosition = end;
  else leftPosition = end;
}

/** How many times shorter than at the picture's centre a rib's half looks. */
function thinning(x: f32, y: f32, step: v128): f32 {
  if (isFlat) return 1;
  const stepW = f32x4.extract_lane(step, 2);
  const dx = f32x4.extract_lane(step, 0) - stepW * <f32>width * 0.5;
  const dy = f32x4.extract_lane(step, 1) - stepW * axisY;
  return sqrt((x * x + y * y) / (dx * dx + dy * dy)) * outerEdge * (f32x4.extract_lane(middle, 2) + stepW);
}
