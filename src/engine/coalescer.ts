import { TilepressError } from '../common/errors.js';
import type { PendingJob } from './job.js';

/** As much of an AbortSignal as a caller needs to leave by. A whole one is slow to make, and slow to collect. */
export interface Signal {
  readonly aborted: boolean;
  addEventListener(type: 'abort', listener: () => void): void;
  removeEventListener(type: 'abort', listener: () => void): void;
}

/** What shared work knows of its callers. */
export interface Demand {
  callers: number;
  /** The work sets this. It is called when the last caller has left. */
  onAbandoned: (() => void) | undefined;
}

interface SharedWork<T> extends Demand {
  /** Absent before the work has begun, and after it has ended. */
  result: Promise<T> | undefined;
}

export function cancelled(): TilepressError {
  return new TilepressError('aborted', 'The request was cancelled.');
}

/** Work in progress by key, so that equal requests share one drawing. */
export class Coalescer<T> {
  /** How many callers joined work that was already under way. */
  shared = 0;
  private readonly inProgress = new Map<string, SharedWork<T>>();
  private onDrained: (() => void) | undefined;

  /** Waits for the work under `key`, and begins it if nobody has. A caller whose `signal` aborts leaves at once. */
  join(key: string, signal: Signal | undefined, work: (demand: Demand) => Promise<T>): Promise<T> {
    if (signal?.aborted) return Promise.reject(cancelled());
    if (this.inProgress.has(key)) this.shared++;
    const entry = this.inProgress.get(key) ?? { callers: 0, onAbandoned: undefined, result: undefined };
    entry.callers++;
    const abandon = (): void => {
      if (--entry.callers > 0) return;
      entry.onAbandoned?.();
      this.end(key, entry);
    };
    return awaited({ result: entry.result ?? this.begin(key, entry, work), abandon }, signal);
  }

  /** Resolves when no work is left that someone waits for. */
  async drained(): Promise<void> {
    if (this.inProgress.size > 0) await new Promise<void>((resolve) => (this.onDrained = resolve));
  }

  private begin(key: string, entry: SharedWork<T>, work: (demand: Demand) => Promise<T>): Promise<T> {
    const result = (entry.result = work(entry));
    const end = (): void => this.end(key, entry);
    result.then(end, end);
    this.inProgress.set(key, entry);
    return result;
  }

  private end(key: string, entry: SharedWork<T>): void {
    // The tables that a Map has outgrown keep their entries until a full collection. This frees the result sooner.
    entry.result = entry.onAbandoned = undefined;
    if (this.inProgress.get(key) === entry) this.inProgress.delete(key);
    if (this.inProgress.size === 0) this.onDrained?.();
  }
}

/** A job's result. The signal rejects it at once, and abandons the job. */
export function awaited<Result>({ result, abandon }: PendingJob<Result>, signal?: Signal): Promise<Result> {
  if (!signal) return result;
  return new Promise((resolve, reject) => {
    const forget = (): void => signal.removeEventListener('abort', leave);
    const leave = (): void => {
      forget();
      reject(cancelled());
      abandon();
    };
    signal.addEventListener('abort', leave);
    result.then(forget, forget);
    result.then(resolve, reject);
  });
}
