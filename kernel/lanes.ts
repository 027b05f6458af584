// Vectors that the hot loops need. V8 builds a constant vector anew at each use, in three or four instructions, so these
// are loaded from memory, in one.

const ONES = memory.data<f32>([1, 1, 1, 1], 16);
const THREES = memory.data<f32>([3, 3, 3, 3], 16);
const FOURS = memory.data<f32>([4, 4, 4, 4], 16);
const HALVES = memory.data<f32>([0.5, 0.5, 0.5, 0.5], 16);
const STEPS = memory.data<f32>([0, 1, 2, 3], 16);
const LANE_NUMBERS = memory.data<i32>([0, 1, 2, 3], 16);
const FINE_STEPS = memory.data<f32>([256, 256, 256, 256], 16);
const FINE_STEP = memory.data<f32>([1.0 / 256, 1.0 / 256, 1.0 / 256, 1.0 / 256], 16);
const WHOLE_SHARES = memory.data<f32>([32767, 32767, 32767, 32767], 16);
const ROUNDERS = memory.data<f32>([12582912, 12582912, 12582912, 12582912], 16);

export function ones(): v128 {
  return v128.load(ONES);
}

export function threes(): v128 {
  return v128.load(THREES);
}

export function fours(): v128 {
  return v128.load(FOURS);
}

export function halves(): v128 {
  return v128.load(HALVES);
}

/** 0, 1, 2 and 3 as floats. */
export function steps(): v128 {
  return v128.load(STEPS);
}

/** 0, 1, 2 and 3 as integers. */
export function laneNumbers(): v128 {
  return v128.load(LANE_NUMBERS);
}

/** Floats in 256ths. */
export function toFine(values: v128): v128 {
  return f32x4.mul(values, v128.load(FINE_STEPS));
}

/** To the nearest 256th, as a GPU places corners. */
export function snapped(values: v128): v128 {
  return f32x4.mul(f32x4.nearest(toFine(values)), v128.load(FINE_STEP));
}

/** 1 as a 15-bit fraction. */
export function wholeShares(): v128 {
  return v128.load(WHOLE_SHARES);
}

/** Adding these to floats within ±2²² leaves them, rounded, in the low bits. */
export function rounders(): v128 {
  return v128.load(ROUNDERS);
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
