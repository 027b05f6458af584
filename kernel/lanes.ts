// Small things to do with the lanes of vectors.

/** To the nearest 256th, as a GPU places corners. */
export function snapped(values: v128): v128 {
  return f32x4.mul(f32x4.nearest(f32x4.mul(values, f32x4.splat(256))), f32x4.splat(1.0 / 256));
}

/** The first two lanes of both vectors, in turns. With `fronts` and `backs` it turns rows of four into columns. */
export function lows(a: v128, b: v128): v128 {
  return v128.shuffle<u32>(a, b, 0, 4, 1, 5);
}

/** The last two lanes of both vectors, in turns. */
export function highs(a: v128, b: v128): v128 {
  return v128.shuffle<u32>(a, b, 2, 6, 3, 7);
}

/** The first half of one vector, and then that of the other. */
export function fronts(a: v128, b: v128): v128 {
  return v128.shuffle<u32>(a, b, 0, 1, 4, 5);
}

export function backs(a: v128, b: v128): v128 {
  return v128.shuffle<u32>(a, b, 2, 3, 6, 7);
}

/** Turns the four vectors at an address into one of their first lanes, one of their second, and so on. */
export function transpose(at: usize): void {
  const near01 = lows(v128.load(at), v128.load(at, 16));
  const near23 = lows(v128.load(at, 32), v128.load(at, 48));
  const far01 = highs(v128.load(at), v128.load(at, 16));
  const far23 = highs(v128.load(at, 32), v128.load(at, 48));
  v128.store(at, fronts(near01, near23));
  v128.store(at, backs(near01, near23), 16);
  v128.store(at, fronts(far01, far23), 32);
  v128.store(at, backs(far01, far23), 48);
}
