import { countWork } from '../../../common/meter.js';
import type { LineList } from './line-list.js';

const NONE = -1;

// The fields of a line. Lines that are joined make a chain, a linked list that goes by the line that holds the result.
const NEXT = 0;
/** The first and the last line of its chain. `NONE` if it holds none. */
const HEAD = 1;
const TAIL = 2;
/** The junction at which it ends. */
const END = 3;
const LINE_FIELDS = 4;

// The fields of a junction, which is a slot in a hash table of the lines' ends.
/** Where in the coordinates its point is. */
const POINT = 0;
/** The chain that starts there, and the one that ends there. */
const STARTING = 1;
const ENDING = 2;
const JUNCTION_FIELDS = 3;

/** For all but the largest streets. */
const usualLinks = new Int32Array(256 * LINE_FIELDS);
const usualJunctions = new Int32Array(1024 * JUNCTION_FIELDS);

const blank = (usual: Int32Array, length: number): Int32Array =>
  (length <= usual.length ? usual : new Int32Array(length)).fill(NONE, 0, length);

/**
 * Joins each line that starts where another ends, since a street that is cut at every crossing has no room for its
 * name. As in MapLibre, the earlier of two lines gives the result its place and its owner. If a line links two others,
 * the one that leads into it does. The coordinates must be whole numbers.
 */
export function mergeLines(lines: LineList, merged: LineList): LineList {
  const { coords, starts, count } = lines;
  const bits = 32 - Math.clz32(4 * count - 1 || 1);
  const links = blank(usualLinks, count * LINE_FIELDS);
  const junctions = blank(usualJunctions, count > 0 ? JUNCTION_FIELDS << bits : 0);

  for (let i = 0, line = 0; i < count; i++, line += LINE_FIELDS) {
    const start = junctionAt(coords, starts[i], junctions, bits);
    const end = (links[line + END] = junctionAt(coords, starts[i + 1] - 2, junctions, bits));
    const before = junctions[start + ENDING];
    const after = junctions[end + STARTING];
    if (before !== NONE) {
      junctions[start + ENDING] = NONE;
      links[links[before + TAIL] + NEXT] = line;
      links[before + TAIL] = line;
      if (after !== NONE && after !== before) {
        junctions[end + STARTING] = NONE;
        links[line + NEXT] = links[after + HEAD];
        links[before + TAIL] = links[after + TAIL];
        links[after + HEAD] = NONE;
      }
      junctions[links[links[before + TAIL] + END] + ENDING] = before;
    } else if (after !== NONE) {
      junctions[end + STARTING] = NONE;
      links[line + NEXT] = links[after + HEAD];
      links[after + HEAD] = line;
      junctions[start + STARTING] = after;
    } else {
      links[line + HEAD] = links[line + TAIL] = line;
      junctions[start + STARTING] = junctions[end + ENDING] = line;
    }
  }
  return writeChains(lines, links, merged);
}

/** The junction for the point at an index of the coordinates. The table has two to the power of `bits` slots. */
function junctionAt(coords: Float64Array, point: number, junctions: Int32Array, bits: number): number {
  const x = coords[point];
  const y = coords[point + 1];
  let slot = Math.imul((x << 16) ^ y, 0x9e3779b1) >>> (32 - bits);
  for (; ; slot = (slot + 1) & ((1 << bits) - 1)) {
    const junction = slot * JUNCTION_FIELDS;
    const known = junctions[junction + POINT];
    if (known === NONE) junctions[junction + POINT] = point;
    if (known === NONE || (coords[known] === x && coords[known + 1] === y)) return junction;
    countWork(5);
  }
}

function writeChains({ coords, starts, owners, count }: LineList, links: Int32Array, merged: LineList): LineList {
  merged.clear().reserve(count, starts[count]);
  const out = merged.coords;
  let end = 0;
  for (let i = 0; i < count; i++) {
    const head = links[i * LINE_FIELDS + HEAD];
    if (head === NONE) continue;
    for (let line = head; line !== NONE; line = links[line + NEXT]) {
      const index = line / LINE_FIELDS;
      for (let k = starts[index] + (line === head ? 0 : 2); k < starts[index + 1]; k++) out[end++] = coords[k];
    }
    merged.close(owners[i], end);
  }
  return merged;
}
