// Paints one colour by coverage, in 8-bit steps. Laying a premultiplied colour over a pixel is the same as moving the pixel
// towards the opaque colour, by a share that is coverage times alpha. So opaque and translucent paint take one path.
import { packColor, ROUNDER, unpackColor } from './blend';

/** A packed colour made opaque, in all four lanes. */
export function tintOf(color: u32): v128 {
  const alpha = color >>> 24;
  if (alpha === 255 || alpha === 0) return i32x4.splat(color);
  return i32x4.splat(packColor(f32x4.mul(unpackColor(color), f32x4.splat(255 / <f32>alpha))));
}

/** The share of a wholly covered pixel, in 256ths. */
export function strengthOf(color: u32): f32 {
  return <f32>(color >>> 24) * <f32>(256.0 / 255);
}

/** Red and blue, as 16-bit lanes. */
export function evenBytes(four: v128): v128 {
  return v128.and(four, i16x8.splat(255));
}

/** Green and alpha. */
export function oddBytes(four: v128): v128 {
  return i16x8.shr_u(four, 8);
}

/** Four floats from 0 to 256 as `tinted` takes them: rounded, and each in both halves of its lane. */
export function toShares(values: v128): v128 {
  const rounded = f32x4.add(values, f32x4.splat(ROUNDER));
  return v128.shuffle<u16>(rounded, rounded, 0, 0, 2, 2, 4, 4, 6, 6);
}

/** Four pixels moved towards a tint, given as its even and odd bytes. The share 0 leaves a pixel as it is. */
export function tinted(old: v128, even: v128, odd: v128, shares: v128): v128 {
  const half = i16x8.splat(128);
  const low = i16x8.splat(255);
  // The products overflow, but their high bytes are right modulo 256.
  const evenSteps = i16x8.add(i16x8.mul(i16x8.sub(even, v128.and(old, low)), shares), half);
  const oddSteps = i16x8.add(i16x8.mul(i16x8.sub(odd, oddBytes(old)), shares), half);
  return i8x16.add(old, v128.or(oddBytes(evenSteps), v128.andnot(oddSteps, low)));
}
