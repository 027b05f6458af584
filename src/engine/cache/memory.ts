import { LRUCache } from 'lru-cache';
import { asBuffer } from '../errand.js';
import type { Picture } from '../job.js';

/** The memory that an entry's key and objects take, in addition to its image. */
const ENTRY_BYTES = 1024;
const DEFAULT_BYTES = 32 * 2 ** 20;
/** The part of the default that is for pictures on trial. */
const TRIAL_BYTES = DEFAULT_BYTES / 4;
/** How many pictures are remembered by their keys after their trial: about twice as many tiles as the cache holds. */
const MAX_DISMISSED = 1024;

interface Trial {
  /** Its `data` is a part of the ring. */
  picture: Picture;
  start: number;
}

/**
 * Pictures that have been asked for once, oldest first. They are copied into one buffer that is used round and round,
 * so that they leave nothing large for a full garbage collection to find.
 */
class Ring {
  bytes = 0;
  readonly trials = new Map<string, Trial>();
  private buffer: Buffer | undefined;
  private end = 0;

  constructor(
    private readonly capacity: number,
    private readonly dismiss: (key: string) => void,
  ) {}

  add(key: string, picture: Picture): void {
    const { length } = picture.data;
    const wraps = this.end + length > this.capacity;
    const start = wraps ? 0 : this.end;
    for (const [oldest, trial] of this.trials) {
      const isInTheWay = (wraps && trial.start >= this.end) || (trial.start >= start && trial.start < start + length);
      if (!isInTheWay && this.bytes + sizeOf(picture) <= this.capacity) break;
      this.remove(oldest);
      this.dismiss(oldest);
    }
    this.end = start + length;
    const data = (this.buffer ??= Buffer.allocUnsafeSlow(this.capacity)).subarray(start, this.end);
    data.set(picture.data);
    this.trials.set(key, { picture: { ...picture, data }, start });
    this.bytes += sizeOf(picture);
  }

  /** The picture's data is valid only until the next one is added. */
  remove(key: string): Picture | undefined {
    const picture = this.trials.get(key)?.picture;
    if (!picture) return undefined;
    this.trials.delete(key);
    this.bytes -= sizeOf(picture);
    return picture;
  }
}

/**
 * Finished pictures in memory. With a configured size, the least recently used go first. Without one, a picture is on
 * trial in a small part of the cache until it is asked for again, as in the 2Q policy. Most are never asked for again,
 * and in a small cache they would push out those that are.
 */
export class MemoryCache {
  private readonly proven: LRUCache<string, Picture>;
  private readonly dismissed = new LRUCache<string, true>({ max: MAX_DISMISSED });
  private ring: Ring | undefined;

  constructor(configuredBytes: number | undefined) {
    this.proven = new LRUCache({ maxSize: configuredBytes ?? DEFAULT_BYTES - TRIAL_BYTES, sizeCalculation: sizeOf });
    if (configuredBytes === undefined) this.ring = new Ring(TRIAL_BYTES, (key) => this.dismissed.set(key, true));
  }

  get bytes(): number {
    return this.proven.calculatedSize + (this.ring?.bytes ?? 0);
  }

  get entries(): number {
    return this.proven.size + (this.ring?.trials.size ?? 0);
  }

  get(key: string): Picture | undefined {
    return this.proven.get(key) ?? this.promote(key);
  }

  set(key: string, picture: Picture): void {
    const { ring } = this;
    const isKnown = ring?.remove(key) || this.dismissed.delete(key) || this.proven.has(key);
    // A large picture would end the trials of many others.
    if (ring && !isKnown && sizeOf(picture) <= TRIAL_BYTES / 4) ring.add(key, picture);
    else this.proven.set(key, picture);
  }

  clear(): void {
    this.proven.clear();
    this.ring = undefined;
  }

  private promote(key: string): Picture | undefined {
    const trial = this.ring?.remove(key);
    if (!trial) return undefined;
    // Buffer.from would put a small picture in a shared block, and keep all of that alive.
    const picture = { ...trial, data: asBuffer(new Uint8Array(trial.data)) };
    this.proven.set(key, picture);
    return picture;
  }
}

function sizeOf({ data }: Picture): number {
  return data.length + ENTRY_BYTES;
}
