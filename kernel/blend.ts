// Source-over on premultiplied RGBA8. A float colour is an f32x4 of red, green, blue and alpha from 0 to 255.

/** Adding this to a float within ±2²² leaves it, rounded, in the low bits. */
export const ROUNDER: f32 = 12582912;

/** Four floats within ±2²² as the nearest integers. */
export function toIntegers(values: v128): v128 {
  const rounder = f32x4.splat(ROUNDER);
  return i32x4.sub(f32x4.add(values, rounder), rounder);
}

export function clamp01(values: v128): v128 {
  return f32x4.pmin(f32x4.splat(1), f32x4.pmax(f32x4.splat(0), values));
}

/** The ease of GLSL's smoothstep, for positions that are already scaled so that the step runs from 0 to 1. */
export function ease(positions: v128): v128 {
  const t = clamp01(positions);
  return f32x4.mul(f32x4.mul(t, t), f32x4.sub(f32x4.splat(3), f32x4.add(t, t)));
}

/** All ones in the first `count` lanes. */
export function firstLanes(count: i32): v128 {
  return i32x4.lt_s(i32x4(0, 1, 2, 3), i32x4.splat(count));
}

export function loadColor(at: usize): v128 {
  return f32x4.convert_i32x4_s(i32x4.extend_low_i16x8_u(i16x8.extend_low_i8x16_u(v128.load32_zero(at))));
}

export function unpackColor(color: u32): v128 {
  return f32x4.convert_i32x4_s(i32x4.extend_low_i16x8_u(sourceOf(color)));
}

export function packColor(color: v128): u32 {
  const words = i16x8.narrow_i32x4_s(toIntegers(color), i32x4.splat(0));
  return i32x4.extract_lane(i8x16.narrow_i16x8_u(words, words), 0);
}

/** Paints a float colour over one pixel. */
export function blendPixel(at: usize, color: v128): void {
  const alpha = v128.shuffle<f32>(color, color, 3, 3, 3, 3);
  const kept = f32x4.sub(f32x4.splat(1), f32x4.mul(alpha, f32x4.splat(1.0 / 255)));
  store<u32>(at, packColor(f32x4.add(color, f32x4.mul(loadColor(at), kept))));
}

/** A packed colour as `blendFour` wants it: two pixels of 16-bit channels. */
export function sourceOf(color: u32): v128 {
  return i16x8.extend_low_i8x16_u(i32x4.splat(color));
}

/** A packed colour's alpha as `blendFour` wants it: 15-bit fractions. */
export function sourceAlphaOf(color: u32): v128 {
  return i16x8.splat(<i16>(((color >>> 24) * 32767) / 255));
}

/** Paints one colour over four pixels, each by its coverage from 0 to 1. Coverage 0 leaves a pixel as it is. */
export function blendFour(at: usize, source: v128, sourceAlpha: v128, coverage: v128): void {
  const old = v128.load(at);
  const shares = sharesOf(coverage);
  const lowShares = v128.shuffle<u32>(shares, shares, 0, 0, 1, 1);
  const highShares = v128.shuffle<u32>(shares, shares, 2, 2, 3, 3);
  let low = i16x8.extend_low_i8x16_u(old);
  let high = i16x8.extend_high_i8x16_u(old);
  // old + coverage × (source − alpha × old)
  low = i16x8.add(low, i16x8.q15mulr_sat_s(i16x8.sub(source, i16x8.q15mulr_sat_s(low, sourceAlpha)), lowShares));
  high = i16x8.add(high, i16x8.q15mulr_sat_s(i16x8.sub(source, i16x8.q15mulr_sat_s(high, sourceAlpha)), highShares));
  v128.store(at, i8x16.narrow_i16x8_u(low, high));
}

/** Four coverages as 15-bit fractions, each in both halves of its lane. */
function sharesOf(coverage: v128): v128 {
  const rounded = f32x4.add(f32x4.mul(coverage, f32x4.splat(32767)), f32x4.splat(ROUNDER));
  return v128.shuffle<u16>(rounded, rounded, 0, 0, 2, 2, 4, 4, 6, 6);
}
