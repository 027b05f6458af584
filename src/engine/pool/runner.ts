import type { EventLoopUtilization } from 'node:perf_hooks';
import { Worker } from 'node:worker_threads';
import { bundleUrl } from '../../common/assets.js';
import { allocateShelves, leaveShelves, type ShelfMemory } from '../../common/shelves.js';
import { createStopGuard, type StopGuard, stopSafely } from '../../common/stop-guard.js';
import type { Config } from '../../config/config.js';
import type { MessageFromWorker, MessageToWorker } from './messages.js';

/** Most garbage of a drawing dies young. V8's default of 48 MiB would be taken in every thread, for little speed. */
const YOUNG_HEAP_MIB = 12;

/** The settings that a thread is started with. Configs can share a thread only if these are the same. */
export type ThreadConfig = Pick<Config, 'limits' | 'plugins'>;

export interface RunnerEvents {
  message(message: MessageFromWorker): void;
  /** Called once, however it ended. */
  exit(cause: Error): void;
}

/** Runs the program `worker.ts`, in this process or in another. */
export interface Runner {
  send(message: MessageToWorker): void;
  /** Says whether it keeps this process alive. */
  hold(isHeld: boolean): void;
  /** The share of the time since the last call, from 0 to 1, in which it worked rather than waited. */
  utilization(): number;
  /** Stops it wherever it is. */
  kill(): void;
}

/** What the program `worker.ts` is started with. */
export interface WorkerSettings extends ThreadConfig {
  /** True if the thread has its process to itself. */
  isIsolated: boolean;
  /** The size of its pool. */
  workers: number;
}

/** The settings, and the memory that the thread shares. */
export interface WorkerData extends WorkerSettings {
  stopGuard: StopGuard;
  /** If it has others to share with. */
  shelves: ShelfMemory | undefined;
}

/** All the pools of a process share them. */
let shelves: ShelfMemory | undefined;

export function startThread(settings: WorkerSettings, events: RunnerEvents): Runner {
  const isShared = settings.workers > 1 && !settings.isIsolated;
  if (isShared) shelves ??= allocateShelves();
  const stopGuard = createStopGuard();
  const worker = new Worker(bundleUrl('worker'), {
    workerData: { ...settings, stopGuard, shelves: isShared ? shelves : undefined } satisfies WorkerData,
    execArgv: inheritedFlags(),
    resourceLimits: {
      maxYoungGenerationSizeMb: YOUNG_HEAP_MIB,
      maxOldGenerationSizeMb: settings.limits.workerHeapBytes / 2 ** 20,
    },
  });
  let failure: Error | undefined;
  let lastSample: EventLoopUtilization | undefined;
  worker.on('message', events.message);
  worker.on('error', (error) => (failure = error));
  const { threadId } = worker;
  worker.once('exit', (status) => {
    if (shelves) leaveShelves(shelves, threadId);
    events.exit(failure ?? new Error(`it exited with status ${status}`));
  });
  return {
    send(message) {
      const data = message.type === 'answer' ? message.data : undefined;
      // Bytes from another process are a part of the message that they came in.
      worker.postMessage(message, data && data.length === data.buffer.byteLength ? [data.buffer] : []);
    },
    hold: (isHeld) => (isHeld ? worker.ref() : worker.unref()),
    utilization() {
      const previous = lastSample;
      lastSample = worker.performance.eventLoopUtilization();
      return previous ? worker.performance.eventLoopUtilization(lastSample, previous).utilization : 1;
    },
    kill: () => stopSafely(stopGuard, () => void worker.terminate()),
  };
}

/** Other flags of this process, such as --input-type, would stop a worker from starting. */
export function inheritedFlags(): string[] {
  return process.execArgv.filter((flag) => /^--(cpu-prof|heap-prof|enable-source-maps)(=|-[a-z]+=|$)/.test(flag));
}
