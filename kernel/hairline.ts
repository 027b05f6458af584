// A line one pixel wide: a pixel for each step along its longer axis, fainter the further its centre is from the line.
// Most are a few pixels long, so four steps are taken at once and without a branch.
import { toIntegers } from './blend';
import { EDGES } from './edges';
import { transpose } from './lanes';
import { clipIsBox, clipMaxX, clipMaxY, clipMinX, clipMinY, leftOfRow, rightOfRow } from './plane';
import { columnOf, pixels, rowOf, width } from './surface';

/**
 * Takes the groups from GROUPS up to `end`. A group is four pixels: their addresses, and their coverages.
 * One that is not to be painted has an address in its own group, so that no group waits for what another wrote.
 */
export type GroupSink = (end: usize) => void;

export const GROUP_BYTES = 32;
export const COVERAGES = 16;
const CAPACITY = 256;
export const GROUPS = memory.data(CAPACITY * GROUP_BYTES, 16);

// What `setUp` finds for four edges: the offset of each vector in SETUP. The major axis is the longer one. Between two
// pixels, a line takes the left one or the lower one, so the minor axis of a steep edge counts leftwards, from -1.
const FIRST = 0;
const PAST = 16;
const MAJOR = 32;
const MINOR = 48;
const SLOPE = 64;
const COSINE = 80;
const LEAST = 96;
const MOST = 112;
/** The address of pixel 0 on both axes, and the bytes in a step along each. */
const ORIGIN = 128;
const MAJOR_BYTES = 144;
const MINOR_BYTES = 160;
const SETUP = memory.data(176, 16);

/** Traces the edges from EDGES up to `end`. */
export function traceHairlines(end: usize, paint: GroupSink): void {
  let group = GROUPS;
  for (let four = EDGES; four < end; four += 64) {
    inline.always(setUp(four));
    for (let edge = SETUP, last = SETUP + min<usize>(16, (end - four) >> 2); edge < last; edge += 4) {
      group = inline.always(trace(edge, group, paint));
    }
  }
  handOver(group, paint);
}

function setUp(at: usize): void {
  inline.always(transpose(at));
  const x0 = v128.load(at);
  const y0 = v128.load(at, 16);
  const x1 = v128.load(at, 32);
  const y1 = v128.load(at, 48);
  const isSteep = f32x4.gt(f32x4.abs(f32x4.sub(y1, y0)), f32x4.abs(f32x4.sub(x1, x0)));
  const major0 = f32x4.sub(v128.bitselect(y0, x0, isSteep), f32x4.splat(0.5));
  const major1 = f32x4.sub(v128.bitselect(y1, x1, isSteep), f32x4.splat(0.5));
  const minor0 = v128.bitselect(f32x4.neg(x0), y0, isSteep);
  const slope = f32x4.div(f32x4.sub(v128.bitselect(f32x4.neg(x1), y1, isSteep), minor0), f32x4.sub(major1, major0));
  const least = f32x4.convert_i32x4_s(either(isSteep, clipMinY, clipMinX));
  const most = f32x4.convert_i32x4_s(either(isSteep, clipMaxY, clipMaxX));
  const from = toIntegers(f32x4.pmin(most, f32x4.pmax(least, f32x4.ceil(major0))));
  const to = toIntegers(f32x4.pmin(most, f32x4.pmax(least, f32x4.ceil(major1))));
  v128.store(SETUP, i32x4.min_s(from, to), FIRST);
  v128.store(SETUP, i32x4.max_s(from, to), PAST);
  v128.store(SETUP, major0, MAJOR);
  v128.store(SETUP, minor0, MINOR);
  v128.store(SETUP, slope, SLOPE);
  v128.store(SETUP, f32x4.div(f32x4.splat(1), f32x4.sqrt(f32x4.add(f32x4.splat(1), f32x4.mul(slope, slope)))), COSINE);
  v128.store(SETUP, f32x4.convert_i32x4_s(either(isSteep, -clipMaxX, clipMinY)), LEAST);
  v128.store(SETUP, f32x4.convert_i32x4_s(either(isSteep, -clipMinX, clipMaxY)), MOST);
  v128.store(SETUP, i32x4.add(i32x4.splat(<i32>pixels), i32x4.shl(isSteep, 2)), ORIGIN);
  v128.store(SETUP, either(isSteep, width << 2, 4), MAJOR_BYTES);
  v128.store(SETUP, either(isSteep, -4, width << 2), MINOR_BYTES);
}

function either(isSteep: v128, steep: i32, shallow: i32): v128 {
  return v128.bitselect(i32x4.splat(steep), i32x4.splat(shallow), isSteep);
}

/** Takes an edge's lane of SETUP. Returns the place for the next group. */
function trace(edge: usize, group: usize, paint: GroupSink): usize {
  const end = load<i32>(edge, PAST);
  for (let step = load<i32>(edge, FIRST); step < end; step += 4) {
    const majors = i32x4.add(i32x4.splat(step), i32x4(0, 1, 2, 3));
    const run = f32x4.sub(f32x4.convert_i32x4_s(majors), v128.load32_splat(edge, MAJOR));
    const exact = f32x4.add(v128.load32_splat(edge, MINOR), f32x4.mul(run, v128.load32_splat(edge, SLOPE)));
    const minors = f32x4.floor(exact);
    const away = f32x4.mul(
      f32x4.abs(f32x4.sub(f32x4.sub(exact, minors), f32x4.splat(0.5))),
      v128.load32_splat(edge, COSINE),
    );
    const fading = f32x4.mul(f32x4.mul(away, away), f32x4.sub(f32x4.splat(3), f32x4.add(away, away)));
    const within = v128.and(
      f32x4.lt(exact, v128.load32_splat(edge, MOST)),
      f32x4.ge(exact, v128.load32_splat(edge, LEAST)),
    );
    const inside = v128.and(within, i32x4.lt_s(majors, v128.load32_splat(edge, PAST)));
    const offsets = i32x4.add(
      i32x4.mul(majors, v128.load32_splat(edge, MAJOR_BYTES)),
      i32x4.mul(toIntegers(minors), v128.load32_splat(edge, MINOR_BYTES)),
    );
    v128.store(
      group,
      v128.bitselect(i32x4.add(offsets, v128.load32_splat(edge, ORIGIN)), i32x4.splat(<i32>group), inside),
    );
    v128.store(group, f32x4.sub(f32x4.splat(1), fading), COVERAGES);
    group += GROUP_BYTES;
    if (group === GROUPS + CAPACITY * GROUP_BYTES) {
      handOver(group, paint);
      group = GROUPS;
    }
  }
  return group;
}

function handOver(end: usize, paint: GroupSink): void {
  for (let group = clipIsBox ? end : GROUPS; group < end; group += GROUP_BYTES) {
    for (let lane = group; lane < group + 16; lane += 4) {
      const at = load<usize>(lane);
      if (at === group) continue;
      if (columnOf(at) < leftOfRow(rowOf(at)) || columnOf(at) >= rightOfRow(rowOf(at))) store<usize>(lane, group);
    }
  }
  paint(end);
}
