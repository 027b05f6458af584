import { type Arena, NO_ARENA } from '../common/arena.js';
import type { Context, Feature, FeatureTable, Groups } from './values.js';

/** With more values than this, the groups would outweigh the column itself. */
const MAX_GROUPS = 128;

/** A `Map` takes -0 for 0, but a division tells them apart. */
const MINUS_ZERO = Symbol('-0');

/** Gives equal values equal numbers, from 0. Undefined if the column has too many distinct values. */
export function numberValues(column: ArrayLike<unknown>): Uint8Array | undefined {
  const known = new Map<unknown, number>();
  const numbers = new Uint8Array(column.length);
  for (let i = 0; i < column.length; i++) {
    const value = column[i] === 0 && Object.is(column[i], -0) ? MINUS_ZERO : column[i];
    let number = known.get(value);
    if (number === undefined) {
      if (known.size === MAX_GROUPS) return undefined;
      known.set(value, (number = known.size));
    }
    numbers[i] = number;
  }
  return numbers;
}

/** Where groups are gathered, unless they outgrow it. */
const gathered = new Int32Array(2 ** 13);

/** By a value's number, its group plus 1. It is all 0 between calls. */
const usualTable = new Uint8Array(2 ** 16);

/**
 * Groups the features of a table by a whole number that each has. Null if there are too many distinct numbers.
 * @param valueOf Gives the value of a feature.
 */
export function group(
  { length, arena = NO_ARENA }: FeatureTable,
  numbers: ArrayLike<number>,
  valueOf: (index: number) => unknown,
): Groups | null {
  const words = Math.ceil(length / 32);
  const firsts: number[] = [];
  let members = gathered;
  let groupsByNumber = usualTable;
  let i = 0;
  for (; i < length; i++) {
    const number = numbers[i];
    if (number >= groupsByNumber.length) groupsByNumber = widened(groupsByNumber, number * 2);
    let place = (groupsByNumber[number] - 1) * words;
    if (place < 0) {
      if (firsts.length === MAX_GROUPS) break;
      place = firsts.length * words;
      groupsByNumber[number] = firsts.push(i);
      while (place + words > members.length) members = doubled(members);
      members.fill(0, place, place + words);
    }
    members[place + (i >> 5)] |= 1 << i;
  }
  for (const first of firsts) if (numbers[first] < usualTable.length) usualTable[numbers[first]] = 0;
  if (i < length) return null;
  const kept = arena.copy(Int32Array, new Uint8Array(members.buffer, 0, firsts.length * words * 4));
  return { members: kept, values: firsts.map(valueOf) };
}

function widened(bytes: Uint8Array, length: number): Uint8Array<ArrayBuffer> {
  const larger = new Uint8Array(length);
  larger.set(bytes);
  return larger;
}

function doubled(words: Int32Array): Int32Array<ArrayBuffer> {
  const larger = new Int32Array(words.length * 2);
  larger.set(words);
  return larger;
}

/** The index of the lowest bit that is set in word number `word`. */
const lowest = (word: number, bits: number): number => 32 * word + 31 - Math.clz32(bits & -bits);

/** Evaluation is synchronous, so all filters can share this. */
const usualWords = new Int32Array(2 ** 12);

const [UNTESTED, PASSES, FAILS] = [0, 1, 2];
/** By a value's number. Past the highest that was last tested, all are untested. */
const verdicts = new Uint8Array(2 ** 16);
let highestTested = 0;

/** Keeps the numbers of a table's values. Null if one is too large. */
export function keepNumbers(
  { length, arena = NO_ARENA }: FeatureTable,
  numbers: ArrayLike<number>,
): Uint16Array | null {
  for (let i = 0; i < length; i++) if (numbers[i] >= verdicts.length) return null;
  const kept = arena.array(Uint16Array, length);
  for (let i = 0; i < length; i++) kept[i] = numbers[i];
  return kept;
}

/** The features of a table that are still in the running, as one bit for each. Only one may be in use at a time. */
export class Rows {
  count: number;
  private readonly length: number;
  private readonly words: Int32Array;

  /** It starts with all of them. */
  constructor(features: number) {
    const length = (this.length = (features + 31) >> 5);
    const words = (this.words = length <= usualWords.length ? usualWords : new Int32Array(length));
    for (let word = 0; word < length; word++) words[word] = -1;
    if (features % 32 !== 0) words[length - 1] >>>= 32 - (features % 32);
    this.count = features;
  }

  /** Takes out the features that do not pass. */
  narrow(passes: Test, context: Context, table: FeatureTable): void {
    const { words, length } = this;
    for (let word = 0; word < length; word++) {
      for (let bits = words[word]; bits !== 0; bits &= bits - 1) {
        if (passes(context, table.feature(lowest(word, bits)))) continue;
        words[word] ^= bits & -bits;
        this.count--;
      }
    }
  }

  /** Likewise, with one test for each group of a column that has any features left. */
  narrowByGroup(passes: Test, context: Context, { values, members }: Groups): void {
    const { words, length } = this;
    for (let number = 0, place = 0; number < values.length; number++, place += length) {
      let word = 0;
      while (word < length && (words[word] & members[place + word]) === 0) word++;
      if (word === length || passes(context, new Cell(values[number]) as unknown as Feature)) continue;
      for (; word < length; word++) {
        words[word] &= ~members[place + word];
      }
    }
    this.recount();
  }

  /** Likewise, with one test for each number that the features have. */
  narrowByNumber(passes: Test, context: Context, table: FeatureTable, numbers: Uint16Array): void {
    const { words, length } = this;
    verdicts.fill(UNTESTED, 0, highestTested + 1);
    highestTested = 0;
    for (let word = 0; word < length; word++) {
      for (let bits = words[word]; bits !== 0; bits &= bits - 1) {
        const index = lowest(word, bits);
        const number = numbers[index];
        if (number > highestTested) highestTested = number;
        verdicts[number] ||= passes(context, table.feature(index)) ? PASSES : FAILS;
        if (verdicts[number] === FAILS) words[word] ^= bits & -bits;
      }
    }
    this.recount();
  }

  indices(arena: Arena = NO_ARENA): Uint32Array {
    const { words, count } = this;
    const indices = arena.array(Uint32Array, count);
    for (let word = 0, i = 0; i < count; word++) {
      for (let bits = words[word]; bits !== 0; bits &= bits - 1) indices[i++] = lowest(word, bits);
    }
    return indices;
  }

  private recount(): void {
    const { words, length } = this;
    let count = 0;
    for (let word = 0; word < length; word++) {
      // Adds up the bits in pairs, then fours, then bytes.
      const pairs = words[word] - ((words[word] >>> 1) & 0x55555555);
      const fours = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
      count += Math.imul((fours + (fours >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
    }
    this.count = count;
  }
}

type Test = (context: Context, feature: Feature) => boolean;

/** As much of a feature as a condition on one column reads: its value is both the type and any property. */
class Cell {
  constructor(readonly type: unknown) {}

  get(): unknown {
    return this.type;
  }
}
