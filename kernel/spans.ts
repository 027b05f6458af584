// Paints runs of a row in one colour.
import { firstLanes, sourceAlphaOf } from './blend';
import { pixelAt } from './surface';

/** Takes a row and its columns from `left` up to `right`. */
export type SpanSink = (y: i32, left: i32, right: i32) => void;

export let color: u32 = 0;
/** As 15-bit fractions. */
let alpha = i32x4.splat(0);
/** The share of what lies underneath that shows through, as 15-bit fractions. */
let kept = i32x4.splat(0);
let fourPixels = i32x4.splat(0);

/** Takes the vectors of a span that is too short for them. */
const UNUSED = memory.data(32, 16) + 16;

/** From this many pixels on, it pays to look for stretches of one colour. */
const LONG_SPAN = 32;

export function setSpanColor(newColor: u32): void {
  color = newColor;
  alpha = sourceAlphaOf(color);
  kept = i16x8.sub(i16x8.splat(32767), alpha);
  fourPixels = i32x4.splat(color);
}

/** It only writes, so it never waits for the picture to be fetched. Short spans overlap their stores and take no branch. */
export function opaqueSpan(y: i32, left: i32, right: i32): void {
  const four = fourPixels;
  const at = pixelAt(left, y);
  const bytes = (right - left) << 2;
  if (bytes > 96) {
    for (let to = at, last = at + bytes - 64; to < last; to += 64) storeSixteen(to, four);
    storeSixteen(at + bytes - 64, four);
    return;
  }
  store<u32>(at, color);
  store<u32>(at + ((bytes >> 3) << 2), color);
  store<u32>(at + bytes - 4, color);
  const to = select(at, UNUSED, bytes >= 16);
  const last = bytes - 16;
  v128.store(to, four);
  v128.store(to + min(16, last), four);
  v128.store(to + min(32, last), four);
  v128.store(to + min(48, last), four);
  v128.store(to + min(64, last), four);
  v128.store(to + last, four);
}

function storeSixteen(at: usize, four: v128): void {
  v128.store(at, four);
  v128.store(at, four, 16);
  v128.store(at, four, 32);
  v128.store(at, four, 48);
}

export function translucentSpan(y: i32, left: i32, right: i32): void {
  let at = pixelAt(left, y);
  let count = right - left;
  if (count >= LONG_SPAN) {
    // What lies under a large fill is mostly one colour.
    for (let before = i32x4.splat(0), after = fourPixels; count >= 4; count -= 4, at += 16) {
      if (v128.any_true(v128.xor(v128.load(at), before))) {
        before = v128.load(at);
        after = i8x16.add_sat_u(inline.always(scaled(before, kept)), fourPixels);
      }
      v128.store(at, after);
    }
  }
  for (; count >= 4; count -= 4, at += 16) {
    v128.store(at, i8x16.add_sat_u(inline.always(scaled(v128.load(at), kept)), fourPixels));
  }
  const old = v128.load(at);
  const painted = i8x16.add_sat_u(i8x16.sub(old, inline.always(scaled(old, alpha))), fourPixels);
  v128.store(at, v128.bitselect(painted, old, firstLanes(count)));
}

function scaled(four: v128, shares: v128): v128 {
  const low = i16x8.q15mulr_sat_s(i16x8.extend_low_i8x16_u(four), shares);
  return i8x16.narrow_i16x8_u(low, i16x8.q15mulr_sat_s(i16x8.extend_high_i8x16_u(four), shares));
}
