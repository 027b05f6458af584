// The program of a drawing thread.
import { parentPort, threadId, workerData } from 'node:worker_threads';
import { joinShelves } from '../../common/shelves.js';
import { useStopGuard } from '../../common/stop-guard.js';
import type { Config } from '../../config/config.js';
import { Pauses } from '../../io/http/pauses.js';
import { createLoader, type Loader } from '../../io/loader.js';
import { svgsInProgress } from '../../style/svg-work.js';
import type { Trust } from '../../style/types.js';
import { extensionsOf } from '../extensions.js';
import { ThreadState } from '../thread-state.js';
import { type MessageFromWorker, flattenError, type MessageToWorker } from './messages.js';
import { Relay } from './relay.js';
import type { WorkerData } from './runner.js';
import { collectGarbage, watchSvgTime } from './usage.js';

type Answer = [message: MessageFromWorker, transfer?: ArrayBuffer[]];
type JobMessage = MessageToWorker & { type: 'draw' | 'errand' };

const port = parentPort!;
const settings = workerData as WorkerData;
useStopGuard(settings.stopGuard);
if (settings.shelves) joinShelves(settings.shelves, threadId);
const extensions = await extensionsOf(settings);
/** By the id of their config. */
const states = new Map<number, ThreadState>();
/** The same, in an isolated process. */
const pauses = new Map<number, Pauses>();
/** The ids of the jobs in hand. */
const jobs = new Set<number>();
const relay = new Relay((message) => {
  reply(message);
  reportWaiting();
});
let waitingCheck: NodeJS.Immediate | undefined;

function reply(...[message, transfer]: Answer): void {
  port.postMessage(message, transfer);
}

/** Once all that can run has run, the jobs that are left are waiting, and the pool may send others. */
function reportWaiting(): void {
  // An isolated process takes one job at a time unless it is seen to idle.
  if (settings.isIsolated) return;
  waitingCheck ??= setImmediate(() => {
    waitingCheck = undefined;
    if (relay.isWaiting && jobs.size > 0) reply({ type: 'waiting', ids: [...jobs] });
  });
}

async function work(message: JobMessage): Promise<Answer> {
  const { id, configId } = message;
  const state = states.get(configId)!;
  if (message.type === 'errand') return [{ type: 'done', id, result: await state.run(message.errand, message.input) }];
  const { version, style, release, task } = message;
  if (style) state.open(version, style);
  const pending = task.kind === 'poster' ? state.runStep(version, task) : state.draw(version, task);
  for (const other of release) state.release(other);
  const drawing = await pending;
  // A copy of exactly the image's size can be handed over, and pins no larger buffer in the cache.
  const data = new Uint8Array(drawing.data);
  return [{ type: 'done', id, result: { ...drawing, data } }, [data.buffer]];
}

async function workIsolated(message: JobMessage): Promise<Answer> {
  const endWatch = watchSvgTime(settings.limits.svgMs, (cause) => reply({ type: 'overran', message: cause }));
  try {
    return await work(message);
  } finally {
    // A job that failed early may have left images behind, which must not be charged to the next one.
    while (svgsInProgress.size > 0) await Promise.allSettled(svgsInProgress.keys());
    endWatch();
    await collectGarbage(settings.limits);
  }
}

async function answer(message: JobMessage): Promise<void> {
  jobs.add(message.id);
  // It may come to wait for a read that another job has begun.
  if (relay.isWaiting) reportWaiting();
  try {
    reply(...(await (settings.isIsolated ? workIsolated(message) : work(message))));
  } catch (error) {
    reply({ type: 'failed', id: message.id, error: flattenError(error) });
  }
  jobs.delete(message.id);
}

function addConfig(configId: number, config: Config): void {
  if (settings.isIsolated) pauses.set(configId, new Pauses((news) => reply({ type: 'pause', configId, news })));
  const loaderFor = (trust: Trust): Loader =>
    createLoader(config, trust, {
      relay: (url, options = {}) => relay.read(configId, { trust, url, options }),
      fetchesForRequests: settings.isIsolated,
      pauses: pauses.get(configId),
    });
  const loaders = { operator: loaderFor('operator'), request: loaderFor('request') };
  states.set(
    configId,
    new ThreadState(config, extensions, loaders, {
      workers: settings.workers,
      askIndexer: (index) => relay.index(configId, index),
    }),
  );
}

async function removeConfig(configId: number): Promise<void> {
  const state = states.get(configId);
  states.delete(configId);
  pauses.delete(configId);
  await state?.close();
}

port.on('message', (message: MessageToWorker) => {
  if (message.type === 'draw' || message.type === 'errand') void answer(message);
  else if (message.type === 'add-config') addConfig(message.configId, message.config);
  else if (message.type === 'answer') relay.receive(message);
  else if (message.type === 'pauses') message.pauses.forEach((news) => pauses.get(message.configId)?.learn(news));
  else if (message.type === 'remove-config') void removeConfig(message.configId);
  else if (message.type === 'ping') reply({ type: 'pong' });
  else void Promise.all([...states.keys()].map(removeConfig)).finally(() => process.exit());
});
reply({ type: 'ready' });
