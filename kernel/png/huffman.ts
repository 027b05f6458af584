// Huffman codes as DEFLATE wants them (RFC 1951, 3.2.2).

const LONGEST = 15;
const MOST_SYMBOLS = 288;

/** Per symbol in use, in order of count: the count above the symbol's nine bits. */
const LEAVES = memory.data(MOST_SYMBOLS * 4, 4);
const UNSORTED = memory.data(MOST_SYMBOLS * 4, 4);
/** A count has at most three digits of this many bits. */
const DIGIT_BITS = 7;
const DIGITS = 1 << DIGIT_BITS;
const PLACES = memory.data(DIGITS * 4, 4);
/** Per node, leaves first. */
const WEIGHTS = memory.data(MOST_SYMBOLS * 8, 4);
const PARENTS = memory.data(MOST_SYMBOLS * 8, 4);
const DEPTHS = memory.data(MOST_SYMBOLS * 8, 4);
/** By length: how many codes have it, and then the next of them. */
const NEXT_CODES = memory.data((LONGEST + 1) * 4, 4);

function get(table: usize, index: i32): i32 {
  return load<i32>(table + ((<usize>index) << 2));
}

function set(table: usize, index: i32, value: i32): void {
  store<i32>(table + ((<usize>index) << 2), value);
}

/** Turns a table of counts, in place, into one of codes, reversed for writing. `lengths` gets the number of their bits. */
export function buildCodes(table: usize, lengths: usize, symbols: i32): void {
  const used = sortLeaves(table, symbols);
  // Raising the smallest counts flattens the tree.
  let least = 1;
  while (growTree(used, least) > LONGEST) least *= 2;

  memory.fill(lengths, 0, (<usize>symbols) << 2);
  memory.fill(NEXT_CODES, 0, (LONGEST + 1) * 4);
  for (let leaf = 0; leaf < used; leaf++) {
    const length = get(DEPTHS, leaf);
    set(lengths, get(LEAVES, leaf) & 511, length);
    set(NEXT_CODES, length, get(NEXT_CODES, length) + 1);
  }
  for (let length = 1, code = 0; length <= LONGEST; length++) {
    const count = get(NEXT_CODES, length);
    set(NEXT_CODES, length, code);
    code = (code + count) << 1;
  }
  for (let symbol = 0; symbol < symbols; symbol++) {
    const length = get(lengths, symbol);
    const code = get(NEXT_CODES, length);
    set(NEXT_CODES, length, code + 1);
    set(table, symbol, reversed(code, length));
  }
}

/** The first two symbols always get a code, since a tree needs two leaves. */
function sortLeaves(counts: usize, symbols: i32): i32 {
  let used = 0;
  for (let symbol = 0; symbol < symbols; symbol++) {
    set(UNSORTED, used, (get(counts, symbol) << 9) | symbol);
    used += (<i32>(get(counts, symbol) !== 0)) | (<i32>(symbol < 2));
  }
  sortByDigit(UNSORTED, LEAVES, used, 9);
  sortByDigit(LEAVES, UNSORTED, used, 9 + DIGIT_BITS);
  sortByDigit(UNSORTED, LEAVES, used, 9 + DIGIT_BITS * 2);
  return used;
}

/** One pass of a radix sort. */
function sortByDigit(from: usize, to: usize, used: i32, shift: i32): void {
  memory.fill(PLACES, 0, DIGITS * 4);
  for (let leaf = 0; leaf < used; leaf++) {
    const digit = (get(from, leaf) >> shift) & (DIGITS - 1);
    set(PLACES, digit, get(PLACES, digit) + 1);
  }
  for (let digit = 0, place = 0; digit < DIGITS; digit++) {
    const count = get(PLACES, digit);
    set(PLACES, digit, place);
    place += count;
  }
  for (let leaf = 0; leaf < used; leaf++) {
    const digit = (get(from, leaf) >> shift) & (DIGITS - 1);
    set(to, get(PLACES, digit), get(from, leaf));
    set(PLACES, digit, get(PLACES, digit) + 1);
  }
}

/** Joins the two lightest nodes until one is left; new nodes come in order of weight too. Returns the depth. */
function growTree(used: i32, least: i32): i32 {
  for (let leaf = 0; leaf < used; leaf++) set(WEIGHTS, leaf, max(least, get(LEAVES, leaf) >> 9));
  const root = used * 2 - 2;
  let nextLeaf = 0;
  let nextInner = used;
  for (let node = used; node <= root; node++) {
    let weight = 0;
    for (let side = 0; side < 2; side++) {
      const isLeaf = nextLeaf < used && (nextInner === node || get(WEIGHTS, nextLeaf) <= get(WEIGHTS, nextInner));
      const child = isLeaf ? nextLeaf++ : nextInner++;
      set(PARENTS, child, node);
      weight += get(WEIGHTS, child);
    }
    set(WEIGHTS, node, weight);
  }
  let deepest = 0;
  set(DEPTHS, root, 0);
  for (let node = root - 1; node >= 0; node--) {
    set(DEPTHS, node, get(DEPTHS, get(PARENTS, node)) + 1);
    deepest = max(deepest, get(DEPTHS, node));
  }
  return deepest;
}

function reversed(code: i32, length: i32): i32 {
  code = ((code & 0x5555) << 1) | ((code >> 1) & 0x5555);
  code = ((code & 0x3333) << 2) | ((code >> 2) & 0x3333);
  code = ((code & 0x0f0f) << 4) | ((code >> 4) & 0x0f0f);
  return (((code & 0xff) << 8) | ((code >> 8) & 0xff)) >> (16 - length);
}
