// Projects rings into a list of edges in device pixels, snapped to 1/256 pixel. Those that pass no pixel's centre are
// left out, which at low zooms is most of them.
import { snapped } from './lanes';
import { isFlat, nearW } from './plane';
import { alongX, alongY, origin, project, unitW, upwards, xOf, yOf } from './shapes';

/** Takes the edges from EDGES up to `end`, each four f32: x and y of one end, then of the other. */
export type EdgeSink = (end: usize) => void;

const CAPACITY = 256;
export const EDGES = memory.data((CAPACITY + 6) * 16, 16);

// Which centres an edge must pass to be kept.
export const ROWS = 2;
export const ROWS_OR_COLUMNS = 3;

let listEnd = EDGES;

/** Hands over what is still in the list. */
export function flushEdges(sink: EdgeSink): void {
  if (listEnd > EDGES) sink(listEnd);
  listEnd = EDGES;
}

/** Lists a ring's edges, `height` metres above the ground. */
export function listRing(start: usize, end: usize, height: f32, passing: i32, sink: EdgeSink): void {
  if (!isFlat || height !== 0) {
    listInPerspective(start, end, height, passing, sink);
    return;
  }
  // Two vertices at a time, as x, y, x, y.
  const perX = v128.shuffle<f32>(alongX, alongX, 0, 1, 0, 1);
  const perY = v128.shuffle<f32>(alongY, alongY, 0, 1, 0, 1);
  const corner = v128.shuffle<f32>(origin, origin, 0, 1, 0, 1);
  let before = inline.always(projectTwo(end - 8, corner, perX, perY));
  let next = listEnd;
  for (let at = start; at < end; at += 8) {
    const two = inline.always(projectTwo(at, corner, perX, perY));
    next = inline.always(append(next, v128.shuffle<f32>(before, two, 2, 3, 4, 5), passing));
    next = inline.always(append(next, two, select(passing, 0, at + 4 < end)));
    if (next >= EDGES + CAPACITY * 16) {
      sink(next);
      next = EDGES;
    }
    before = two;
  }
  listEnd = next;
}

function projectTwo(vertex: usize, corner: v128, perX: v128, perY: v128): v128 {
  const units = f32x4.convert_i32x4_s(v128.load16x4_s(vertex));
  const across = f32x4.mul(perX, v128.shuffle<f32>(units, units, 0, 0, 2, 2));
  const down = f32x4.mul(perY, v128.shuffle<f32>(units, units, 1, 1, 3, 3));
  return snapped(f32x4.add(corner, f32x4.add(across, down)));
}

/** What is too near the eye is cut off, and the cut is closed. */
function listInPerspective(start: usize, end: usize, height: f32, passing: i32, sink: EdgeSink): void {
  const lift = f32x4.mul(upwards, f32x4.splat(height));
  const near = <f32>nearW / unitW;
  let from = f32x4.add(project(xOf(end - 4), yOf(end - 4)), lift);
  let fromPixel = toPixel(from);
  let openCut = false;
  let lastCut = fromPixel;
  for (let at = start; at < end; at += 4) {
    const to = f32x4.add(project(xOf(at), yOf(at)), lift);
    const pixel = toPixel(to);
    const fromGap = f32x4.extract_lane(from, 2) - near;
    const toGap = f32x4.extract_lane(to, 2) - near;
    if (fromGap >= 0 && toGap >= 0) inline.always(add(fromPixel, pixel, passing));
    else if (fromGap >= 0 || toGap >= 0) {
      const cut = toPixel(f32x4.add(from, f32x4.mul(f32x4.sub(to, from), f32x4.splat(fromGap / (fromGap - toGap)))));
      add(fromGap >= 0 ? fromPixel : pixel, cut, passing);
      if (openCut) add(lastCut, cut, passing);
      openCut = !openCut;
      lastCut = cut;
    }
    if (listEnd >= EDGES + CAPACITY * 16) flushEdges(sink);
    from = to;
    fromPixel = pixel;
  }
}

function toPixel(point: v128): v128 {
  return snapped(f32x4.div(point, v128.shuffle<f32>(point, point, 2, 2, 2, 2)));
}

function add(from: v128, to: v128, passing: i32): void {
  listEnd = inline.always(append(listEnd, v128.shuffle<f32>(from, to, 0, 1, 4, 5), passing));
}

/** Writes an edge, and returns the place for the next: the same place if this one is not to be kept. */
function append(at: usize, edge: v128, passing: i32): usize {
  v128.store(at, edge);
  // The last centre before each end, and the first after it, whichever way a tie is broken.
  const centered = f32x4.sub(edge, f32x4.splat(0.5));
  const before = f32x4.floor(centered);
  const after = f32x4.ceil(centered);
  const passes = i32x4.bitmask(f32x4.ge(before, v128.shuffle<f32>(after, after, 2, 3, 0, 1)));
  return at + ((<usize>(((passes | (passes >> 2)) & passing) !== 0)) << 4);
}
