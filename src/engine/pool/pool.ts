import { TilepressError, type Warn } from '../../common/errors.js';
import type { Config } from '../../config/config.js';
import { cancelled } from '../coalescer.js';
import type { ExecutorStats, PendingJob } from '../job.js';
import { chooseThread } from './choose.js';
import { createEntry, type Entry, markWaiting, runsAlone } from './entry.js';
import { FairQueue } from './queue.js';
import type { ThreadConfig } from './runner.js';
import { type PoolJob, Thread, type ThreadEvents } from './thread.js';
import { tooMuchMemory } from './usage.js';

/** While jobs are queued, the pool checks this often, in milliseconds, for threads that are blocked on slow sources. */
const WATCH_INTERVAL = 25;
/** A remote job that a later one has overtaken is taken to be waiting once it is this many milliseconds old. */
const OVERTAKEN_AFTER = 250;
/** The most jobs of one group that a thread holds while they wait. Abandoned jobs do not count. */
const MAX_GROUP_LOAD = 16;
/** Queued jobs may hold this many times `limits.bodyBytes` together. */
const QUEUED_BODIES = 12;
/** The pool is unhealthy after `BROKEN_AFTER` jobs in a row found no worker, for `BROKEN_FOR` milliseconds. */
const BROKEN_AFTER = 3;
const BROKEN_FOR = 30_000;

export interface PoolOptions {
  threadConfig: ThreadConfig;
  size: number;
  /** How many jobs may wait before more are refused. */
  maxQueue: number;
  warn: Warn;
}

/** Worker threads, which start on demand, and the queue of jobs that wait for them. */
export class Pool {
  protected readonly threads = new Set<Thread<Entry>>();
  /** Threads that have been replaced, and end with their last job. */
  protected readonly retired = new Set<Thread<Entry>>();
  protected readonly retries = new Set<Entry>();
  private readonly queue = new FairQueue<Entry>();
  private readonly counts = { restarts: 0, deadlines: 0, refused: 0, dropped: 0 };
  private readonly unserved = { inARow: 0, last: 0 };
  private keepWarm = false;
  private watch: NodeJS.Timeout | undefined;

  constructor(protected readonly options: PoolOptions) {}

  submit(job: PoolJob): PendingJob<unknown> {
    const { entry, result } = createEntry(job);
    const abandon = (): void => this.abandon(entry);
    const { maxQueue, threadConfig } = this.options;
    this.queue.add(entry);
    if (maxQueue < Infinity && job.isolation) {
      // Such jobs take seconds each, so the length of the queue says little about the wait.
      const { deadlineMs } = threadConfig.limits;
      entry.deadline = setTimeout(() => this.refuse(entry, `this request has waited ${deadlineMs} ms`), deadlineMs);
    }
    this.dispatch();
    if (this.queue.size === 0) return { result, abandon };
    // Jobs that threads will take as soon as they have started are not waiting in line.
    const starting = [...this.threads].filter((thread) => !thread.ready).length;
    if (maxQueue < Infinity && entry.bytes && this.queue.bytes > QUEUED_BODIES * threadConfig.limits.bodyBytes) {
      this.refuse(entry, `it holds ${QUEUED_BODIES} times limits.bodyBytes`);
    }
    if (this.queue.size > maxQueue + starting) this.refuse(this.queue.surplus(entry), `limits.queue is ${maxQueue}`);
    return { result, abandon };
  }

  async warm(jobs: PoolJob[]): Promise<void> {
    this.keepWarm = true;
    this.startUpTo(this.options.size);
    await Promise.all(
      [...this.threads].map(async (thread) => {
        await thread.started;
        for (const job of jobs) {
          if (!this.threads.has(thread)) return;
          const { entry, result } = createEntry(job);
          this.assign(thread, entry);
          // A request for that style will meet the same fault, and report it.
          await result.catch(() => {});
        }
      }),
    );
  }

  stats(): Omit<ExecutorStats, 'processes'> {
    const busy = [...this.threads, ...this.retired].reduce((sum, thread) => sum + thread.jobs.size, 0);
    const queued = this.queue.size + this.retries.size;
    return { workers: this.options.size, running: this.threads.size, busy, queued, ...this.counts };
  }

  /** False while workers cannot start. Drawings that fail say something of their request or source, not of the pool. */
  healthy(): boolean {
    // A load balancer sends no jobs to an unhealthy server, so health must also return without a success.
    return this.unserved.inARow < BROKEN_AFTER || performance.now() - this.unserved.last > BROKEN_FOR;
  }

  /** Kills the busiest thread, as a crash would. */
  async crashThread(): Promise<void> {
    await [...this.threads].sort((a, b) => b.jobs.size - a.jobs.size)[0]?.crash();
  }

  /** Closes a config's files. */
  removeConfig(config: Config): void {
    for (const thread of [...this.threads, ...this.retired]) thread.removeConfig(config);
  }

  /** Ends the threads, and cancels any jobs that are left. */
  async close(): Promise<void> {
    const threads = [...this.threads, ...this.retired];
    this.keepWarm = false;
    const left = [...this.queue.takeAll(), ...this.retries, ...threads.flatMap((thread) => thread.withdrawAll())];
    for (const set of [this.threads, this.retired, this.retries]) set.clear();
    for (const entry of left) entry.settle(cancelled());
    await Promise.all(threads.map((thread) => thread.close()));
  }

  /** The thread that should take a job now, if any. */
  protected threadFor(entry: Entry): Thread<Entry> | undefined {
    const open = [...this.threads].filter((thread) => {
      let ofGroup = 0;
      for (const job of thread.jobs.values()) {
        if (runsAlone(job)) return false;
        if (job.group === entry.group && !job.abandoned) ofGroup++;
      }
      return thread.ready && ofGroup < MAX_GROUP_LOAD;
    });
    if (entry.losses > 0) return open.find((thread) => thread.load === 0);
    return chooseThread(open, 'locality' in entry ? entry.locality : undefined);
  }

  protected createThread(events: ThreadEvents<Entry>): Thread<Entry> {
    const { limits, plugins } = this.options.threadConfig;
    return new Thread({ limits, plugins, isIsolated: false, workers: this.options.size }, events);
  }

  /** Whether a thread that still responds may keep a job that has passed its deadline, in the hope that it soon ends. */
  protected mayOutwait(entry: Entry): boolean {
    return entry.remote === true && !entry.isOverdue;
  }

  protected threadsWanted(): number {
    const { busy, queued } = this.stats();
    return Math.min(this.options.size, queued + busy);
  }

  protected dispatch(): void {
    const place = (entry: Entry): boolean => {
      const thread = this.threadFor(entry);
      if (thread) this.assign(thread, entry);
      return thread !== undefined;
    };
    for (const entry of this.retries) if (place(entry)) this.retries.delete(entry);
    this.queue.offer(place);
    if (this.threads.size < this.options.size) this.startUpTo(this.threadsWanted());
    if (this.queue.size + this.retries.size > 0)
      this.watch ??= setTimeout(() => this.findBlockedThreads(), WATCH_INTERVAL).unref();
  }

  /** Queues the jobs of a lost thread again, but fails those that were being tried alone. */
  protected requeueJobsOf(thread: Thread<Entry>, error: NodeJS.ErrnoException): void {
    this.retired.delete(thread);
    for (const entry of thread.withdrawAll()) {
      clearTimeout(entry.deadline);
      if (!runsAlone(entry)) {
        entry.losses++;
        this.retries.add(entry);
        if (entry.abandoned) this.abandon(entry);
      } else if (error instanceof TilepressError) {
        entry.settle(error);
      } else if (error.code === 'ERR_WORKER_OUT_OF_MEMORY') {
        entry.settle(tooMuchMemory(this.options.threadConfig.limits.workerHeapBytes, 'limits.workerHeapBytes'));
      } else {
        entry.settle(new Error(`This drawing stopped two workers: ${error.message}`, { cause: error }));
      }
    }
  }

  private refuse(entry: Entry, cause: string): void {
    if (!this.queue.delete(entry)) return;
    this.counts.refused++;
    entry.settle(new TilepressError('busy', `The queue is full (${cause}). Try again soon.`));
  }

  private abandon(entry: Entry): void {
    entry.abandoned = true;
    if (!this.queue.delete(entry) && !this.retries.delete(entry)) return;
    this.counts.dropped++;
    entry.settle(cancelled());
  }

  private findBlockedThreads(): void {
    this.watch = undefined;
    for (const thread of this.threads) if (thread.ready && thread.utilization() < 0.1) thread.jobs.forEach(markWaiting);
    this.dispatch();
  }

  private assign(thread: Thread<Entry>, entry: Entry): void {
    entry.isWaiting = false;
    entry.startedAt = performance.now();
    entry.spentMs = 0;
    this.setDeadline(thread, entry, this.options.threadConfig.limits.deadlineMs);
    try {
      thread.run(entry);
    } catch (error) {
      entry.settle(error);
    }
  }

  private setDeadline(thread: Thread<Entry>, entry: Entry, milliseconds: number): void {
    clearTimeout(entry.deadline);
    entry.deadline = setTimeout(() => void this.handleDeadline(thread, entry), milliseconds);
  }

  private startUpTo(count: number): void {
    try {
      while (this.threads.size < count) this.start();
    } catch (error) {
      this.failToStart(error as Error);
    }
  }

  private start(): void {
    const thread: Thread<Entry> = this.createThread({
      ready: () => {
        this.unserved.inARow = 0;
        this.dispatch();
      },
      waiting: (entries) => {
        entries.forEach(markWaiting);
        this.dispatch();
      },
      settled: (entry, outcome) => {
        entry.settle(outcome);
        const overtaken = Math.min(entry.startedAt, performance.now() - OVERTAKEN_AFTER);
        for (const other of thread.jobs.values()) if (other.startedAt < overtaken) markWaiting(other);
        this.closeIfRetired(thread);
        this.dispatch();
      },
      died: (error) => this.handleDeath(thread, error),
    });
    this.threads.add(thread);
  }

  /** Gives a thread no more work, and starts another in its place. */
  private replace(thread: Thread<Entry>, reason: string): void {
    if (!this.threads.delete(thread)) return;
    this.counts.restarts++;
    this.options.warn(`A worker ${reason}, and is replaced.`);
    if (this.keepWarm) this.startUpTo(this.threads.size + 1);
  }

  private closeIfRetired(thread: Thread<Entry>): void {
    if (thread.jobs.size === 0 && this.retired.delete(thread)) void thread.close();
  }

  private async handleDeadline(thread: Thread<Entry>, entry: Entry): Promise<void> {
    const { deadlineMs, fetchTimeoutMs } = this.options.threadConfig.limits;
    const alone = thread.jobs.size === 1 || runsAlone(entry);
    const mayOutwait = this.mayOutwait(entry);
    const responds = (mayOutwait || thread.jobs.size > 1) && (await thread.responds(Math.min(deadlineMs, 1000)));
    if (![...thread.jobs.values()].includes(entry)) return;

    // A thread that is stuck in one of several jobs cannot say in which, so none of them is blamed yet.
    if (alone || responds) {
      if (!entry.isOverdue) this.counts.deadlines++;
      entry.settle(new TilepressError('deadline', `Drawing took more than ${deadlineMs} ms (limits.deadlineMs).`));
      if (responds && mayOutwait) {
        // The fault is the source's. The read that the job waits for will time out, and so end it.
        Object.assign(entry, { isOverdue: true, isWaiting: true, abandoned: true });
        this.setDeadline(thread, entry, deadlineMs + fetchTimeoutMs);
        return this.dispatch();
      }
      thread.withdraw(entry);
    }
    this.replace(thread, 'passed its deadline');
    if (responds) {
      this.retired.add(thread);
      this.closeIfRetired(thread);
    } else {
      void thread.terminate();
      this.requeueJobsOf(thread, new Error('it was stuck'));
    }
    this.dispatch();
  }

  private handleDeath(thread: Thread<Entry>, error: Error): void {
    if (thread.ready) {
      this.replace(thread, `stopped (${error.message})`);
      this.requeueJobsOf(thread, error);
      this.dispatch();
    } else {
      this.threads.delete(thread);
      this.failToStart(error);
    }
  }

  /** Starting another at once would only fail again. The next request tries. */
  private failToStart(cause: Error): void {
    const failure = new Error(`A worker could not start: ${cause.message}`, { cause });
    if (this.threads.size > 0) return this.options.warn(failure.message);
    for (const entry of [...this.retries, ...this.queue.takeAll()]) {
      this.unserved.inARow++;
      this.unserved.last = performance.now();
      entry.settle(failure);
    }
    this.retries.clear();
  }
}
