// The workers of a process draw neighbouring tiles at the same time, and so need the same source tiles and glyphs
// within moments of each other. What one of them has made ready, it leaves on a shelf for the others.
import { Shelf } from './shelf.js';

const CAPACITIES = {
  /** Inflated vector tiles: enough for a few screens. */
  tiles: 4 * 2 ** 20,
  /** Distance fields: those of about 2,700 ideographs. */
  glyphs: 8 * 2 ** 20,
};

type Name = keyof typeof CAPACITIES;
const NAMES = Object.keys(CAPACITIES) as Name[];

/** What the workers are handed. Pages that are never written cost nothing. */
export type ShelfMemory = Record<Name, SharedArrayBuffer>;

/** The shelves of this thread. It has none unless it is one of several workers. */
export const shelves: Partial<Record<Name, Shelf>> = {};

export function allocateShelves(): ShelfMemory {
  return { tiles: Shelf.allocate(CAPACITIES.tiles), glyphs: Shelf.allocate(CAPACITIES.glyphs) };
}

export function joinShelves(memory: ShelfMemory, threadId: number): void {
  for (const name of NAMES) shelves[name] = new Shelf(memory[name], threadId);
}

/** For a thread that has ended. */
export function leaveShelves(memory: ShelfMemory, threadId: number): void {
  for (const name of NAMES) Shelf.unlock(memory[name], threadId);
}
