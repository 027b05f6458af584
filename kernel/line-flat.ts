// Paints the pixels of lines in one colour, seen from straight above. These are the common cases of line-shade.ts, kept
// lean. A line's shapes are a few rows high, so the rows of many are listed, and then painted in one loop.
import { color, dashCoverage, hasGap, innerEdge, isDashed, outerEdge, softness } from './line-shade';
import { evenBytes, oddBytes, strengthOf, tinted, tintOf, toShares } from './tint';

/** The list is painted once it holds this many bytes of each field. */
export const FULL: u32 = 256 * 4;
const FIELD_BYTES = FULL + 64;
/** The fields of the listed rows: the first pixel's address, and the number of pixels, which may be 0. */
export const ADDRESSES = memory.data(FIELD_BYTES * 8, 16);
export const COUNTS = ADDRESSES + FIELD_BYTES;
/** The attributes of line-shade.ts at the first pixel. */
export const BEYOND = ADDRESSES + FIELD_BYTES * 2;
export const ACROSS = ADDRESSES + FIELD_BYTES * 3;
export const ALONG = ADDRESSES + FIELD_BYTES * 4;
/** From an attribute's field to that of its change from one pixel to the next. */
export const PER_X = FIELD_BYTES * 3;

let even = i32x4.splat(0);
let odd = i32x4.splat(0);
/** In shares, so that the soft edge is as wide as the colour is strong. */
let strength = f32x4.splat(0);
let innerShift = f32x4.splat(0);
/** Half the line's width in those shares. "Beyond" and "across" are listed times this. */
export let reach = f32x4.splat(0);

/** Takes up the present paint. */
export function startRows(): void {
  even = evenBytes(tintOf(color));
  odd = oddBytes(tintOf(color));
  strength = f32x4.splat(strengthOf(color));
  innerShift = f32x4.splat((1 - innerEdge / softness) * strengthOf(color));
  reach = f32x4.splat((outerEdge / softness) * strengthOf(color));
}

/** Paints the rows whose fields lie before the offset `end`. */
export function paintRows(end: usize): void {
  if (isDashed()) paintDashes(end);
  else paintSolid(end);
}

function paintSolid(end: usize): void {
  const gap = <i32>hasGap();
  for (let row: usize = 0; row < end; row += 4) {
    // The shift drops the sign of a zero.
    const cap = (load<i32>(row, BEYOND) | load<i32>(row, BEYOND + PER_X)) << 1;
    if (cap | gap) inline.always(paintRow(row, true, false));
    else inline.always(paintRow(row, false, false));
  }
}

function paintDashes(end: usize): void {
  for (let row: usize = 0; row < end; row += 4) inline.always(paintRow(row, true, true));
}

/** Unless `isRound`, the row has no cap and no gap. */
function paintRow(row: usize, isRound: bool, isDashed: bool): void {
  let at = load<usize>(row, ADDRESSES);
  const past = at + (load<i32>(row, COUNTS) << 2);
  const count = f32x4.convert_i32x4_s(v128.load32_splat(row, COUNTS));
  let xs = f32x4(0, 1, 2, 3);
  do {
    const across = inline.always(attributeAt(row + ACROSS, xs));
    let away = f32x4.abs(across);
    if (isRound) {
      const beyond = inline.always(attributeAt(row + BEYOND, xs));
      away = f32x4.sqrt(f32x4.add(f32x4.mul(beyond, beyond), f32x4.mul(across, across)));
    }
    let depth = f32x4.sub(reach, away);
    if (isRound) depth = f32x4.pmin(depth, f32x4.add(away, innerShift));
    let shares = v128.and(f32x4.pmin(strength, f32x4.pmax(f32x4.splat(0), depth)), f32x4.lt(xs, count));
    if (isDashed) {
      shares = f32x4.mul(
        shares,
        inline.always(dashCoverage(across, reach, inline.always(attributeAt(row + ALONG, xs)))),
      );
    }
    v128.store(at, inline.always(tinted(v128.load(at), even, odd, toShares(shares))));
    xs = f32x4.add(xs, f32x4.splat(4));
    at += 16;
  } while (at < past);
}

function attributeAt(field: usize, xs: v128): v128 {
  return f32x4.add(v128.load32_splat(field), f32x4.mul(xs, v128.load32_splat(field, PER_X)));
}
