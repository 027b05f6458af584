/** The size of one thread's label cache. */
const BUDGET_BYTES = 8 * 2 ** 20;
/** Labels are mostly used again at once, by the next tiles of a screen. Only these may take the cache past this size. */
const USUAL_BYTES = 2 * 2 ** 20;
const LATEST_DRAWINGS = 6;

type TileEntries = Map<string, { value: unknown; readonly slot: Slot }>;

/** An entry's place in the order of use. It holds neither the entry nor its tile. */
interface Slot {
  readonly entries: WeakRef<TileEntries>;
  readonly key: string;
  bytes: number;
  /** The number of the drawing that last used it. */
  drawing: number;
}

/**
 * Caches work that was derived from a decoded tile. An entry is dropped when the budget is used up, or together with
 * its tile: it never keeps a tile alive that the tile cache has dropped.
 */
export class LabelCache {
  bytes = 0;
  private readonly byTile = new WeakMap<object, TileEntries>();
  /** The least recently used comes first. */
  private readonly slots = new Set<Slot>();

  private drawing = 0;

  /** @param usual Only the entries of the latest few drawings may take it past this size. */
  constructor(
    private readonly budget: number,
    private readonly usual = budget,
  ) {}

  startDrawing(): void {
    this.drawing++;
  }

  get<T>(tile: object, key: string): T | undefined {
    return this.byTile.get(tile)?.get(key)?.value as T | undefined;
  }

  /** Call this after each use of an entry, to mark it as recently used and to update its size. */
  set(tile: object, key: string, value: unknown, bytes: number): void {
    if (bytes > this.budget) return this.delete(tile, key);
    let entries = this.byTile.get(tile);
    if (!entries) this.byTile.set(tile, (entries = new Map()));
    let entry = entries.get(key);
    if (!entry)
      entries.set(key, (entry = { value, slot: { entries: new WeakRef(entries), key, bytes: 0, drawing: 0 } }));
    const { slot } = entry;
    entry.value = value;
    this.bytes += bytes - slot.bytes;
    slot.bytes = bytes;
    slot.drawing = this.drawing;
    this.slots.delete(slot);
    this.slots.add(slot);
    if (this.bytes > this.usual) this.evict();
  }

  delete(tile: object, key: string): void {
    const slot = this.byTile.get(tile)?.get(key)?.slot;
    if (slot) this.drop(slot);
  }

  private evict(): void {
    for (const slot of this.slots) {
      if (this.bytes <= (this.drawing - slot.drawing < LATEST_DRAWINGS ? this.budget : this.usual)) return;
      this.drop(slot);
    }
  }

  private drop(slot: Slot): void {
    this.slots.delete(slot);
    this.bytes -= slot.bytes;
    slot.entries.deref()?.delete(slot.key);
  }
}

export const labelCache = new LabelCache(BUDGET_BYTES, USUAL_BYTES);
