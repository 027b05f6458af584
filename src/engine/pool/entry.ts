import type { PoolJob } from './thread.js';

/** A job, from its submission to its answer. */
export type Entry = PoolJob & {
  /** Jobs of one group stand in one line, and hold only so many places on a thread. */
  group: string;
  /** Takes the result, or an Error. Only the first call counts. */
  settle(outcome: unknown): void;
  /** How often its thread was lost. It is then tried again alone, so that another failure must be its own. */
  losses: number;
  /** When it was given to its thread, by `performance.now()`, and the processor time that it has been charged there. */
  startedAt: number;
  spentMs: number;
  abandoned?: boolean;
  /** It passed its deadline while it waited for a source, and its caller has been told. */
  isOverdue?: boolean;
  deadline?: NodeJS.Timeout;
};

const ignore = (): void => {};

export function createEntry(job: PoolJob): { entry: Entry; result: Promise<unknown> } {
  const group = job.isolation ?? ('errand' in job ? job.errand : job.handle.version);
  let entry!: Entry;
  const result = new Promise((resolve, reject) => {
    const settle = (outcome: unknown): void => {
      clearTimeout(entry.deadline);
      // The tables that a Map has outgrown keep their entries until a full collection. This frees the picture sooner.
      entry.settle = ignore;
      if (outcome instanceof Error) reject(outcome);
      else resolve(outcome);
    };
    entry = { group, settle, losses: 0, startedAt: 0, spentMs: 0, ...job };
  });
  return { entry, result };
}

/** Stops counting a job as load. One that has lost two threads must stay alone, or it could never be blamed. */
export function markWaiting(entry: Entry): void {
  if (entry.remote && entry.losses < 2) entry.isWaiting = true;
}

/** True while no other job may start beside it. */
export function runsAlone(entry: Entry): boolean {
  return entry.losses > 0 && !entry.isWaiting;
}
