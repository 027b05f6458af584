// DEFLATE for a map. zlib looks for a match at every byte, along chains of earlier ones. This steps a run at a time and
// tries one place. What it finds there cannot be predicted, so a row goes through short loops that take no branch.
import { lane0 } from '../scan';
import { addRowToChecksum, startChecksum } from './adler';
import { addByte, endBlocks, endTokens, keepTokens, nextToken, startBlocks } from './block';
import { CANDIDATES, dropCandidates, findCandidates, startCandidates, WINDOW } from './candidates';
import {
  colorOf,
  COLORS,
  dropRuns,
  findRuns,
  isOpaque,
  KEPT,
  setFilterByte,
  startOf,
  STARTS,
  unpremultiply,
} from './runs';
import { findSteps, LONG, STEP_TOKENS, STEPS } from './steps';
import {
  byteToken,
  farsOf,
  literalLefts,
  literalRights,
  matchLefts,
  matchRights,
  storeRepeat,
  THIRD,
  TOKEN_BYTES,
} from './tokens';

/**
 * Compresses premultiplied RGBA as rows of 3 or 4 straight channels, which in PNG start with a filter byte. Unless they
 * are the last rows, other blocks may follow theirs. Returns the address after the last byte written, or 0 if 3
 * channels cannot hold the picture because it is not opaque. `out` must lie after the picture, which is read past its end.
 */
export function deflatePicture(
  picture: usize,
  width: u32,
  height: u32,
  channels: u32,
  hasFilterBytes: bool,
  isLast: bool,
  out: usize,
): usize {
  const lead = <u32>hasFilterBytes;
  const stride = width * channels + lead;
  startCandidates();
  startBlocks(out);
  startChecksum();
  setFilterByte(0, 0, 0);
  for (let y: u32 = 0, filter: u32 = 0; y < height; y++) {
    if (filter >= KEPT * 2) {
      dropRuns(filter - KEPT);
      dropCandidates(filter - KEPT);
      filter = KEPT;
    }
    const first = filter + 4;
    const row = picture + ((y * width) << 2);
    filter =
      channels === 3
        ? findRgbRuns(row, width, y * stride + lead, first)
        : findRgbaRuns(row, width, y * stride + lead, first);
    setFilterByte(filter, y + 1, (y + 1) * stride);
    if (channels === 4) unpremultiply(first, filter);
    else if (!isOpaque(COLORS + first, (filter - first) >> 2)) return 0;
    addRowToChecksum(first, filter, channels, lead);
    findCandidates(first, filter, channels);
    if (hasFilterBytes) addByte(0);
    if (channels === 3) deflateRgb(first, filter);
    else deflateRgba(first, filter);
  }
  return endBlocks(isLast);
}

function findRgbRuns(row: usize, width: u32, position: u32, first: u32): u32 {
  return inline.always(findRuns(row, width, 3, position, first));
}

function findRgbaRuns(row: usize, width: u32, position: u32, first: u32): u32 {
  return inline.always(findRuns(row, width, 4, position, first));
}

function deflateRgb(first: u32, end: u32): void {
  inline.always(deflateRow(first, end, 3, 258));
}

function deflateRgba(first: u32, end: u32): void {
  inline.always(deflateRow(first, end, 4, 256));
}

/** Goes through a row from step to step, and adds their tokens. */
function deflateRow(first: u32, end: u32, pixelBytes: u32, longest: u32): void {
  inline.always(findSteps(first, end, pixelBytes, longest));
  for (let place: u32 = 0; ;) {
    let token = nextToken;
    while (place < end - first) {
      const taken = <u32>load<u16>(place, STEPS);
      if (taken === LONG) break;
      store<u64>(token, load<u64>(place << 1, STEP_TOKENS));
      token = inline.always(endStep(token, first + place, load<u16>(place, STEPS + 2), pixelBytes));
      place += taken;
    }
    if (place >= end - first) return endTokens(token);
    place = takeLongStep(token, first + place, load<u32>(place, CANDIDATES), pixelBytes, longest) - first;
  }
}

/** Follows a step's token with a literal's alpha and `rest` repeated bytes. Returns the place for the next token. */
function endStep(token: usize, run: u32, rest: u32, pixelBytes: u32): usize {
  if (pixelBytes === 4 && load<u16>(token, THIRD) < 256 << 2) {
    store<u64>((token += TOKEN_BYTES), byteToken(colorOf(run) >>> 24));
  }
  inline.always(storeRepeat(token + TOKEN_BYTES, rest, pixelBytes));
  return token + TOKEN_BYTES + <usize>(rest !== 0) * TOKEN_BYTES;
}

/** Adds the tokens of a step of any length, from `token` on. Returns the run after it. */
function takeLongStep(token: usize, run: u32, earlier: u32, pixelBytes: u32, longest: u32): u32 {
  const start = startOf(run);
  const distance = start - startOf(earlier);
  let matched = select<u32>(inline.always(matchedOfFour(run, earlier)), 0, distance <= WINDOW);
  // The fourth run may not be the last.
  for (let compared: u32 = 16; matched === compared; compared += 12) {
    if (startOf(run + matched) - start > longest) break;
    matched += inline.always(matchedOfFour(run + matched - 4, earlier + matched - 4)) - 4;
  }
  let next = run + select<u32>(matched, 4, matched);
  let reach = select(min(startOf(next), startOf(earlier + matched) + distance), start + pixelBytes, matched);
  if (reach - start > longest) {
    reach = start + longest;
    for (next = run; startOf(next) < reach;) next += 4;
  }

  const fars = farsOf(i32x4.splat(distance));
  const colors = v128.load32_splat(run, COLORS);
  v128.store32_lane(token, matched ? matchLefts(i32x4.splat(reach - start), fars) : literalLefts(colors), 0);
  v128.store32_lane(token, matched ? matchRights(fars) : literalRights(colors), 0, 4);
  let rest = startOf(next) - reach;
  token = inline.always(endStep(token, run, min(rest, longest), pixelBytes));
  for (; rest > longest; token += TOKEN_BYTES) {
    rest -= longest;
    inline.always(storeRepeat(token, min(rest, longest), pixelBytes));
  }
  keepTokens(token);
  return next;
}

/** The table bytes of up to four runs that match: all in colour, and all but the last in length. */
function matchedOfFour(run: u32, earlier: u32): u32 {
  const colors = i32x4.eq(v128.load(run, COLORS), v128.load(earlier, COLORS));
  const gaps = i32x4.sub(v128.load(run, STARTS), v128.load(earlier, STARTS));
  return ctz(~i8x16.bitmask(v128.and(colors, i32x4.eq(gaps, lane0(gaps)))));
}
