/** Font data that has been read, shared by all the styles of a thread, and the way to wait for more. */
import { LRUCache } from 'lru-cache';
import { OverBudget } from '../common/budget.js';
import { messageOf, type Warn } from '../common/errors.js';

/** Room for the glyph ranges of many styles and for two or three CJK font files. */
const BUDGET_BYTES = 64 << 20;
const ENTRY_BYTES = 256;

export interface FontReport {
  readonly warn: Warn;
  readonly degrade: Warn;
  /** Any object that stands for the drawing in progress, where several reports belong to one. */
  readonly drawing?: object;
}

/** What came of reading a file. With neither field, the file does not exist. */
export interface Loaded<T> {
  readonly value?: T;
  /** Why it cannot be used. */
  readonly fault?: string;
  /** True if the fault may pass, as a server's does. */
  readonly isPassing?: boolean;
}

/** Reads a file into something that knows its size in memory. Undefined means that there is no such file. */
type Read<T> = () => T | undefined | Promise<T | undefined>;
interface Sized {
  readonly bytes: number;
}

type Files = Map<string, Loaded<Sized>>;

let derived = new WeakMap<object, unknown>();
const store = new LRUCache<string, Loaded<Sized>>({
  maxSize: BUDGET_BYTES,
  sizeCalculation: (loaded, key): number => ENTRY_BYTES + key.length + (loaded.value?.bytes ?? 0),
  dispose: (): void => void (derived = new WeakMap()),
});
const inFlight = new Map<string, Promise<Loaded<Sized>>>();
/** The passing faults that each drawing has met, so that it asks a failing server only once. */
const failures = new WeakMap<object, Files>();

/**
 * Caches a value that was made from font data. All such values are dropped when any font data is, so that they cannot
 * keep data alive beyond the memory budget.
 */
export function derive<T, Owner extends object>(owner: Owner, make: (owner: Owner) => T): T {
  let value = derived.get(owner) as T | undefined;
  if (value === undefined) derived.set(owner, (value = make(owner)));
  return value;
}

/** Codes of errors that say nothing about the file: ours for a server, the system's for a disk. */
const PASSING = new Set<unknown>(['source', 'source-timeout', 'aborted', 'EMFILE', 'ENFILE', 'EIO']);

function failure(error: unknown): Loaded<never> {
  const isPassing =
    error instanceof OverBudget || (error instanceof Error && 'code' in error && PASSING.has(error.code));
  return { fault: messageOf(error), isPassing };
}

function keep<T extends Sized>(key: string, loaded: Loaded<T>): Loaded<T> {
  if (!loaded.isPassing) store.set(key, loaded);
  return loaded;
}

/**
 * One attempt at finding glyphs. The search never waits. If a file is not loaded yet, the attempt starts to load it and
 * goes on without it, and `retry` repeats the work once the file is there.
 */
export class Attempt {
  readonly waits: Promise<unknown>[] = [];
  /** Faults of the fonts that were met on the way, and that will stay. */
  readonly warnings: string[] = [];
  /** How many answers were only provisional, because a file is still loading or its server failed. */
  gaps = 0;

  /** @param received What earlier tries waited for, in case the store has dropped it since. */
  constructor(
    private readonly report: FontReport,
    private readonly received: Files = new Map(),
  ) {}

  /** The file stored under `key`, read first if need be; undefined while that takes time. */
  file<T extends Sized>(key: string, read: Read<T>): Loaded<T> | undefined {
    const { drawing = this.report } = this.report;
    const known = this.received.get(key) ?? failures.get(drawing)?.get(key) ?? store.get(key);
    const loading = known ?? inFlight.get(key) ?? start(key, read);
    if (!(loading instanceof Promise)) return loading as Loaded<T>;
    const receive = (loaded: Loaded<Sized>): void => {
      this.received.set(key, loaded);
      if (loaded.isPassing) failures.set(drawing, (failures.get(drawing) ?? (new Map() as Files)).set(key, loaded));
    };
    this.waits.push(loading.then(receive));
    this.gaps++;
    return undefined;
  }

  /** Looks for something that may well be absent, and drops the warnings. */
  quietly<T>(look: () => T): T {
    const { length } = this.warnings;
    const result = look();
    this.warnings.length = length;
    return result;
  }

  /** Notes a file's fault, if it has one. */
  check(loaded: Loaded<unknown>, what: string): void {
    if (loaded.fault === undefined) return;
    const message = `${what} cannot be used: ${loaded.fault}`;
    if (!loaded.isPassing) return void this.warnings.push(message);
    this.report.degrade(message);
    this.gaps++;
  }
}

function start<T extends Sized>(key: string, read: Read<T>): Loaded<T> | Promise<Loaded<T>> {
  let result;
  try {
    result = read();
  } catch (error) {
    return keep(key, failure(error));
  }
  if (!(result instanceof Promise)) return keep(key, { value: result });
  const loading = result
    .then((value): Loaded<T> => ({ value }), failure)
    .then((loaded) => {
      inFlight.delete(key);
      return keep(key, loaded);
    });
  inFlight.set(key, loading);
  return loading;
}

/** Runs `work` until it has had every file that it asks for. No promise is made if they are all at hand. */
export function retry<T>(
  report: FontReport,
  work: (attempt: Attempt) => T,
  received: Files = new Map(),
): T | Promise<T> {
  const attempt = new Attempt(report, received);
  const result = work(attempt);
  return attempt.waits.length === 0 ? result : Promise.all(attempt.waits).then(() => retry(report, work, received));
}

/** A report for work whose faults are told elsewhere. */
export function silence(): FontReport {
  return { warn: (): void => undefined, degrade: (): void => undefined };
}
