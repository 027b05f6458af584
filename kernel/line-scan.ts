// Scans the shapes of lines that are seen from straight above, by the rules of scan.ts. Most are tiny, and setting one up
// costs more than painting it, so four are set up at once, one in each lane.
//
// A corner is x, y, and the attributes "beyond" and "along". A shape's first two corners lie on the line's left side and
// the others on its right. A triangle repeats a corner.
import { toIntegers } from './blend';
import { backs, fronts, lows, snapped, transpose } from './lanes';
import { ACROSS, ADDRESSES, ALONG, BEYOND, COUNTS, FULL, paintRows, PER_X, reach } from './line-flat';
import { isDashed } from './line-shade';
import { pixelCost, spend } from './meter';
import { clipMaxY, clipMinY } from './plane';
import { FAR, ROW_COST, SHAPE_COST } from './scan';
import { clipLeft, clipRight, pixels, width } from './surface';

/** The bytes from one corner to the next, and from one edge to the next. */
const NEXT: u32 = 64;

/** Four corners, each of four shapes: at first a vector for each shape, and then one for each of these fields. */
const CORNERS = memory.data(4 * NEXT, 16);
const X = 0;
const Y = 16;
const CORNER_BEYOND = 32;
const CORNER_ALONG = 48;

/** The edges from those corners. The upper end's x is in the field of the edge's side, and the other is far outside. */
const EDGES = memory.data(4 * NEXT, 16);
const LEFT_X = 0;
const RIGHT_X = 16;
const UPPER_Y = 32;
const SLOPE = 48;

/** The shapes' rows, and the change of each attribute by column and by row. */
const TOP = memory.data(8 * 16, 16);
const BOTTOM = TOP + 16;
const ACROSS_SLOPES = TOP + 32;
const BEYOND_SLOPES = TOP + 64;
const ALONG_SLOPES = TOP + 96;

let waiting: u32 = 0;
/** The end of the list of rows. */
let listed: usize = 0;

/** Takes a point in device pixels. It is snapped like a GPU's, and moved so that pixel centres fall on whole numbers. */
export function cornerAt(point: v128, beyond: f32, along: f32): v128 {
  return fronts(f32x4.sub(snapped(point), f32x4.splat(0.5)), lows(f32x4.splat(beyond), f32x4.splat(along)));
}

/** Takes a convex shape, over which the attributes are linear. It is painted by `flushShapes` at the latest. */
export function addShape(a: v128, b: v128, c: v128, d: v128): void {
  const place = waiting << 4;
  v128.store(place, a, CORNERS);
  v128.store(place, b, CORNERS + NEXT);
  v128.store(place, c, CORNERS + 2 * NEXT);
  v128.store(place, d, CORNERS + 3 * NEXT);
  if (++waiting === 4) scanWaiting();
}

export function flushShapes(): void {
  if (waiting > 0) scanWaiting();
  if (listed > 0) paintRows(listed);
  listed = 0;
}

function scanWaiting(): void {
  setUp();
  if (isDashed()) listDashedRows();
  else listSolidRows();
  waiting = 0;
}

function listDashedRows(): void {
  inline.always(listRows(true));
}

function listSolidRows(): void {
  inline.always(listRows(false));
}

function setUp(): void {
  for (let at = CORNERS; at < CORNERS + 4 * NEXT; at += NEXT) inline.always(transpose(at));
  // A quadrilateral's diagonals span it even if it is a triangle.
  const x02 = inline.always(diagonal(X));
  const y02 = inline.always(diagonal(Y));
  const x13 = inline.always(diagonal(X + NEXT));
  const y13 = inline.always(diagonal(Y + NEXT));
  const area = f32x4.sub(f32x4.mul(x02, y13), f32x4.mul(y02, x13));
  const perArea = f32x4.div(f32x4.splat(1), area);
  const scaled = f32x4.mul(perArea, reach);
  const two = f32x4.splat(2);
  inline.always(storeSlopes(ACROSS_SLOPES, two, two, x02, y02, x13, y13, scaled));
  const beyond02 = inline.always(diagonal(CORNER_BEYOND));
  const beyond13 = inline.always(diagonal(CORNER_BEYOND + NEXT));
  inline.always(storeSlopes(BEYOND_SLOPES, beyond02, beyond13, x02, y02, x13, y13, scaled));
  const along02 = inline.always(diagonal(CORNER_ALONG));
  inline.always(
    storeSlopes(ALONG_SLOPES, along02, inline.always(diagonal(CORNER_ALONG + NEXT)), x02, y02, x13, y13, perArea),
  );

  let least = v128.load(CORNERS, Y);
  let most = least;
  for (let edge: u32 = 0; edge < 4 * NEXT; edge += NEXT) {
    inline.always(setUpEdge(edge, area));
    least = f32x4.pmin(least, v128.load(edge, CORNERS + Y));
    most = f32x4.pmax(most, v128.load(edge, CORNERS + Y));
  }
  v128.store(TOP, inline.always(rowAfter(least)));
  v128.store(BOTTOM, v128.and(inline.always(rowAfter(most)), f32x4.gt(f32x4.abs(area), f32x4.splat(0))));
  v128.store(CORNERS, f32x4.mul(v128.load(CORNERS, CORNER_BEYOND), reach), CORNER_BEYOND);
}

function diagonal(field: u32): v128 {
  return f32x4.sub(v128.load(field, CORNERS + 2 * NEXT), v128.load(field, CORNERS));
}

function storeSlopes(
  at: usize,
  rise02: v128,
  rise13: v128,
  x02: v128,
  y02: v128,
  x13: v128,
  y13: v128,
  perArea: v128,
): void {
  v128.store(at, f32x4.mul(f32x4.sub(f32x4.mul(rise02, y13), f32x4.mul(rise13, y02)), perArea));
  v128.store(at, f32x4.mul(f32x4.sub(f32x4.mul(rise13, x02), f32x4.mul(rise02, x13)), perArea), 16);
}

/** Each edge is measured from its upper end, so that both shapes along it get the same numbers. */
function setUpEdge(edge: u32, area: v128): void {
  const x = v128.load(edge, CORNERS + X);
  const y = v128.load(edge, CORNERS + Y);
  const nextX = v128.load((edge + NEXT) % (4 * NEXT), CORNERS + X);
  const nextY = v128.load((edge + NEXT) % (4 * NEXT), CORNERS + Y);
  const fall = f32x4.sub(nextY, y);
  const zero = f32x4.splat(0);
  const upperX = v128.bitselect(x, nextX, f32x4.gt(fall, zero));
  const side = f32x4.mul(fall, area);
  v128.store(edge, v128.bitselect(upperX, f32x4.splat(-FAR), f32x4.lt(side, zero)), EDGES + LEFT_X);
  v128.store(edge, v128.bitselect(upperX, f32x4.splat(FAR), f32x4.gt(side, zero)), EDGES + RIGHT_X);
  v128.store(edge, f32x4.pmin(y, nextY), EDGES + UPPER_Y);
  v128.store(edge, v128.andnot(f32x4.div(f32x4.sub(nextX, x), fall), f32x4.eq(fall, zero)), EDGES + SLOPE);
}

function rowAfter(ys: v128): v128 {
  const rows = f32x4.add(f32x4.floor(ys), f32x4.splat(1));
  return toIntegers(f32x4.pmin(f32x4.splat(<f32>clipMaxY), f32x4.pmax(f32x4.splat(<f32>clipMinY), rows)));
}

/** Lists the rows of the waiting shapes, four at a time. */
function listRows(hasAlong: bool): void {
  let end: usize = listed;
  let covered = i32x4.splat(0);
  let rowCount = 0;
  for (let shape: usize = 0; shape < waiting << 2; shape += 4) {
    const bottom = load<i32>(shape, BOTTOM);
    for (let y = load<i32>(shape, TOP); y < bottom; y += 4) {
      const rows = i32x4.add(i32x4.splat(y), i32x4(0, 1, 2, 3));
      const ys = f32x4.convert_i32x4_s(rows);
      const most = v128.load(clipRight + (y << 2));
      const shift0 = inline.always(shiftOf(shape, ys));
      const shift1 = inline.always(shiftOf(shape + NEXT, ys));
      const shift2 = inline.always(shiftOf(shape + 2 * NEXT, ys));
      const shift3 = inline.always(shiftOf(shape + 3 * NEXT, ys));
      const left = f32x4.pmax(
        f32x4.pmax(f32x4.pmax(v128.load(clipLeft + (y << 2)), leftOf(shape, shift0)), leftOf(shape + NEXT, shift1)),
        f32x4.pmax(leftOf(shape + 2 * NEXT, shift2), leftOf(shape + 3 * NEXT, shift3)),
      );
      const right = f32x4.pmin(
        f32x4.pmin(f32x4.pmin(most, rightOf(shape, shift0)), rightOf(shape + NEXT, shift1)),
        f32x4.pmin(rightOf(shape + 2 * NEXT, shift2), rightOf(shape + 3 * NEXT, shift3)),
      );
      const first = f32x4.ceil(f32x4.pmin(most, left));
      const counts = toIntegers(f32x4.sub(f32x4.pmax(first, f32x4.ceil(right)), first));
      const places = i32x4.add(i32x4.mul(rows, i32x4.splat(width)), toIntegers(first));
      v128.store(end, i32x4.add(i32x4.shl(places, 2), i32x4.splat(<i32>pixels)), ADDRESSES);
      v128.store(end, counts, COUNTS);
      const dx = f32x4.sub(first, v128.load32_splat(shape, CORNERS + X));
      const dy = f32x4.sub(ys, v128.load32_splat(shape, CORNERS + Y));
      inline.always(listAttribute(end + ACROSS, f32x4.neg(reach), shape + ACROSS_SLOPES, dx, dy));
      inline.always(
        listAttribute(end + BEYOND, v128.load32_splat(shape, CORNERS + CORNER_BEYOND), shape + BEYOND_SLOPES, dx, dy),
      );
      if (hasAlong) {
        inline.always(
          listAttribute(end + ALONG, v128.load32_splat(shape, CORNERS + CORNER_ALONG), shape + ALONG_SLOPES, dx, dy),
        );
      }
      covered = i32x4.add(covered, counts);
      const count = min(4, bottom - y);
      rowCount += count;
      end += select(count << 2, 0, v128.any_true(counts));
      if (end >= FULL) {
        paintRows(end);
        end = 0;
      }
    }
  }
  listed = end;
  const pairs = i32x4.add(covered, backs(covered, covered));
  const pixelCount = i32x4.extract_lane(pairs, 0) + i32x4.extract_lane(pairs, 1);
  inline.always(spend(<f32>pixelCount * pixelCost + <f32>rowCount * ROW_COST + <f32>waiting * SHAPE_COST));
}

function listAttribute(at: usize, atCorner: v128, slopes: usize, dx: v128, dy: v128): void {
  const perX = v128.load32_splat(slopes);
  v128.store(at, f32x4.add(f32x4.add(atCorner, f32x4.mul(perX, dx)), f32x4.mul(v128.load32_splat(slopes, 16), dy)));
  v128.store(at, perX, PER_X);
}

/** How far an edge has moved sideways from its upper end. */
function shiftOf(edge: usize, ys: v128): v128 {
  return f32x4.mul(f32x4.sub(ys, v128.load32_splat(edge, EDGES + UPPER_Y)), v128.load32_splat(edge, EDGES + SLOPE));
}

function leftOf(edge: usize, shift: v128): v128 {
  return f32x4.add(shift, v128.load32_splat(edge, EDGES + LEFT_X));
}

function rightOf(edge: usize, shift: v128): v128 {
  return f32x4.add(shift, v128.load32_splat(edge, EDGES + RIGHT_X));
}
