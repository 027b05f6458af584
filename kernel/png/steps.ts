// Works out the step that would start at each run of a row: a match with its candidate or a literal pixel, and then
// repeats of the last pixel up to the end of its run. Most runs do start one, and no step waits for another.
import { backs, fronts, highs, lows } from '../lanes';
import { CANDIDATES, WINDOW } from './candidates';
import { COLORS, PNG_MAX_WIDTH, STARTS } from './runs';
import { farsOf, literalLefts, literalRights, matchLefts, matchRights } from './tokens';

const ROW_BYTES = PNG_MAX_WIDTH * 4 + 16;
/** For each run of the row, its step's token. */
export const STEP_TOKENS = memory.data(ROW_BYTES * 2, 16);
/** For each run of the row, two u16: the table bytes of the runs that its step takes, or LONG; and the repeated bytes. */
export const STEPS = memory.data(ROW_BYTES, 16);
/** Marks a step of more than three runs, or of more bytes than a token holds, which is not worked out here. */
export const LONG = 0xffff;

export function findSteps(first: u32, end: u32, pixelBytes: u32, longest: u32): void {
  for (let run = first, place: u32 = 0; run < end; run += 16, place += 16) {
    const a = load<u32>(place, CANDIDATES);
    const b = load<u32>(place, CANDIDATES + 4);
    const c = load<u32>(place, CANDIDATES + 8);
    const d = load<u32>(place, CANDIDATES + 12);

    // Each lane is a run, and the numbers count the runs after it and after its candidate.
    const nearStartsAb = lows(v128.load(a, STARTS), v128.load(b, STARTS));
    const nearStartsCd = lows(v128.load(c, STARTS), v128.load(d, STARTS));
    const farStartsAb = highs(v128.load(a, STARTS), v128.load(b, STARTS));
    const farStartsCd = highs(v128.load(c, STARTS), v128.load(d, STARTS));
    const starts = v128.load(run, STARTS);
    const distances = i32x4.sub(starts, fronts(nearStartsAb, nearStartsCd));
    // By how much a run ends later than its match.
    const over0 = i32x4.sub(i32x4.sub(v128.load(run, STARTS + 4), backs(nearStartsAb, nearStartsCd)), distances);
    const over1 = i32x4.sub(i32x4.sub(v128.load(run, STARTS + 8), fronts(farStartsAb, farStartsCd)), distances);
    const over2 = i32x4.sub(i32x4.sub(v128.load(run, STARTS + 12), backs(farStartsAb, farStartsCd)), distances);

    const nearAb = lows(v128.load(a, COLORS), v128.load(b, COLORS));
    const nearCd = lows(v128.load(c, COLORS), v128.load(d, COLORS));
    const farAb = highs(v128.load(a, COLORS), v128.load(b, COLORS));
    const farCd = highs(v128.load(c, COLORS), v128.load(d, COLORS));
    const colors = v128.load(run, COLORS);
    const isTooFar = i32x4.gt_s(distances, i32x4.splat(WINDOW));
    const has0 = v128.andnot(i32x4.eq(colors, fronts(nearAb, nearCd)), isTooFar);
    const has1 = goesOn(has0, over0, v128.load(run, COLORS + 4), backs(nearAb, nearCd));
    const has2 = goesOn(has1, over1, v128.load(run, COLORS + 8), fronts(farAb, farCd));
    const has3 = goesOn(has2, over2, v128.load(run, COLORS + 12), backs(farAb, farCd));

    const laterEnds = i32x4.max_u(
      v128.and(v128.load(run, STARTS + 8), has1),
      v128.and(v128.load(run, STARTS + 12), has2),
    );
    const bytes = i32x4.sub(i32x4.max_u(v128.load(run, STARTS + 4), laterEnds), starts);
    const over = v128.or(over0, v128.or(v128.and(over1, has1), v128.and(over2, has2)));
    const rests = v128.bitselect(i32x4.max_s(over, i32x4.splat(0)), i32x4.sub(bytes, i32x4.splat(pixelBytes)), has0);
    const lengths = i32x4.sub(bytes, rests);
    const isLong = v128.or(has3, i32x4.gt_s(i32x4.max_s(lengths, rests), i32x4.splat(longest)));
    const taken = i32x4.sub(i32x4.splat(4), i32x4.shl(i32x4.add(has1, has2), 2));
    v128.store(place, v128.or(v128.or(taken, i32x4.shl(rests, 16)), isLong), STEPS);

    const fars = farsOf(distances);
    const lefts = v128.bitselect(inline.always(matchLefts(lengths, fars)), literalLefts(colors), has0);
    const rights = v128.bitselect(inline.always(matchRights(fars)), literalRights(colors), has0);
    v128.store(place << 1, lows(lefts, rights), STEP_TOKENS);
    v128.store(place << 1, highs(lefts, rights), STEP_TOKENS + 16);
  }
}

/** A match takes one more run if the last had the same length, and this one has the same colour. */
function goesOn(matched: v128, over: v128, colors: v128, earlier: v128): v128 {
  return v128.and(matched, i32x4.eq(v128.or(over, v128.xor(colors, earlier)), i32x4.splat(0)));
}
