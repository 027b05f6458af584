import { TilepressError } from '../../common/errors.js';
import type { Config } from '../../config/config.js';
import type { ErrandJob, PosterJob, RenderJob, Locality } from '../job.js';
import { SceneList } from '../scene-list.js';
import { type MessageFromWorker, type ReadMessage, reviveError } from './messages.js';
import { startProcess } from './process.js';
import { answerRead, type Reader } from './relay.js';
import { type Runner, startThread, type WorkerSettings } from './runner.js';

/** How many of a thread's latest drawings are assumed to have their data still in its caches. */
const RECENT_LOCALITIES = 24;
/** Milliseconds that an idle thread gets to close its files. */
const CLOSING_TIME = 2000;

export type PoolJob = (RenderJob | PosterJob | ErrandJob) & {
  config: Config;
  reader: Reader;
  /** It has been seen to wait for a remote source, and no longer counts as load. */
  isWaiting?: boolean;
};

/** A config that a worker has been given. */
interface KnownConfig {
  configId: number;
  scenes: SceneList;
  reader: Reader;
}

export interface ThreadEvents<T> {
  ready(): void;
  /** `outcome` is the job's result, or an Error. */
  settled(job: T, outcome: unknown): void;
  /** It can get on with none of these jobs until a remote source answers. */
  waiting(jobs: T[]): void;
  /** An isolated process has worked for so many more milliseconds, and `residentBytes` is up to date. */
  used?(processorMs: number): void;
  /** An isolated process has passed a limit, and must be killed. */
  overran?(error: TilepressError): void;
  /** It ended without being told to. */
  died(error: Error): void;
}

/**
 * One worker thread, seen from the main thread. If it is isolated, it runs in a process of its own. It keeps this
 * process alive only while it starts or has a job.
 */
export class Thread<T extends PoolJob> {
  readonly jobs = new Map<number, T>();
  /** The localities of its latest jobs, oldest first. */
  readonly recent: Locality[] = [];
  /** Resolves when it is ready, or has failed to start. */
  readonly started: Promise<void>;
  ready = false;
  /** The size of its process when it last worked, if it is isolated. */
  residentBytes = 0;

  private readonly runner: Runner;
  private readonly configs = new Map<Config, KnownConfig>();
  private readonly exited: Promise<void>;
  private readonly pongs: (() => void)[] = [];
  private nextId = 0;
  /** Its remote reads that are under way. */
  private reads = 0;
  private ending = false;

  constructor(
    private readonly settings: WorkerSettings,
    private readonly events: ThreadEvents<T>,
  ) {
    let onStart!: () => void;
    let onExit!: () => void;
    this.started = new Promise((resolve) => (onStart = resolve));
    this.exited = new Promise((resolve) => (onExit = resolve));
    this.runner = (settings.isIsolated ? startProcess : startThread)(settings, {
      message: (message) => {
        this.receive(message);
        onStart();
      },
      exit: (cause) => {
        if (!this.ending) events.died(cause);
        onStart();
        onExit();
      },
    });
  }

  /** Its jobs, without those that wait for a source. */
  get load(): number {
    let load = 0;
    for (const job of this.jobs.values()) if (!job.isWaiting) load++;
    return load;
  }

  /** Forgets a job, so that its answer is ignored. */
  withdraw(job: T): void {
    for (const [id, other] of this.jobs) if (other === job) this.jobs.delete(id);
  }

  withdrawAll(): T[] {
    const jobs = [...this.jobs.values()];
    this.jobs.clear();
    return jobs;
  }

  run(job: T): void {
    const { configId, scenes } = this.configs.get(job.config) ?? this.addConfig(job);
    if (this.settings.isIsolated) this.runner.send({ type: 'pauses', configId, pauses: job.reader.pauses.latest() });
    const id = this.nextId++;
    if ('errand' in job) {
      this.runner.send({ type: 'errand', id, configId, errand: job.errand, input: job.input });
    } else {
      const { handle, task, locality } = job;
      const { open, release } = scenes.use(handle);
      if (locality && this.recent.push(locality) > RECENT_LOCALITIES) this.recent.shift();
      const style = open ? handle.style : undefined;
      this.runner.send({ type: 'draw', id, configId, version: handle.version, style, release, task });
    }
    this.jobs.set(id, job);
    if (this.jobs.size === 1) this.runner.hold(true);
  }

  /** Closes all that it holds for a config. */
  removeConfig(config: Config): void {
    const known = this.configs.get(config);
    if (known) this.runner.send({ type: 'remove-config', configId: known.configId });
    this.configs.delete(config);
  }

  /** The share of the time since the last call, from 0 to 1, in which it worked rather than waited. */
  utilization(): number {
    return this.runner.utilization();
  }

  /** False if its event loop does not answer a ping within `milliseconds`. */
  responds(milliseconds: number): Promise<boolean> {
    return new Promise((resolve) => {
      setTimeout(resolve, milliseconds, false).unref();
      this.pongs.push(() => resolve(true));
      this.runner.send({ type: 'ping' });
    });
  }

  /** Lets it close its files and end. Its remaining jobs get no answer. */
  async close(): Promise<void> {
    // The system closes a process's files.
    if (this.settings.isIsolated) return this.terminate();
    this.ending = true;
    this.runner.hold(true);
    this.runner.send({ type: 'close' });
    const timer = setTimeout(() => this.runner.kill(), CLOSING_TIME);
    await this.exited;
    clearTimeout(timer);
  }

  /** Stops it wherever it is. */
  async terminate(): Promise<void> {
    this.ending = true;
    await this.crash();
  }

  /** Stops it as a crash would, so that `died` is called. */
  async crash(): Promise<void> {
    this.runner.hold(true);
    this.runner.kill();
    await this.exited;
  }

  private addConfig({ config, reader }: T): KnownConfig {
    const entry = { configId: this.nextId++, scenes: new SceneList(Object.keys(config.styles).length), reader };
    this.configs.set(config, entry);
    this.runner.send({ type: 'add-config', configId: entry.configId, config });
    return entry;
  }

  private readerOf(id: number): Reader | undefined {
    return [...this.configs.values()].find(({ configId }) => configId === id)?.reader;
  }

  private async read(message: ReadMessage): Promise<void> {
    this.reads++;
    const answer = await answerRead(message, this.readerOf(message.configId));
    this.reads--;
    this.runner.send(answer);
  }

  private receive(message: MessageFromWorker): void {
    if (this.ending) return;
    if (message.type === 'pong') return this.pongs.shift()?.();
    if (message.type === 'read') return void this.read(message);
    if (message.type === 'pause') return this.readerOf(message.configId)?.pauses.learn(message.news);
    if (message.type === 'waiting') {
      // What the cache had has been answered by now, and is no reason to send more jobs.
      return this.reads > 0 ? this.events.waiting(message.ids.flatMap((id) => this.jobs.get(id) ?? [])) : undefined;
    }
    if (message.type === 'overran') return this.events.overran?.(new TilepressError('too-large', message.message));
    if (message.type === 'usage') {
      this.residentBytes = message.residentBytes;
      return this.events.used?.(message.processorMs);
    }
    if (message.type === 'ready') {
      this.ready = true;
      this.runner.hold(false);
      return this.events.ready();
    }
    const job = this.jobs.get(message.id);
    if (!job) return;
    this.jobs.delete(message.id);
    if (this.jobs.size === 0) this.runner.hold(false);
    this.events.settled(job, message.type === 'failed' ? reviveError(message.error) : message.result);
  }
}
