import { setImmediate } from 'node:timers/promises';
import { TilepressError } from '../../common/errors.js';
import type { Config } from '../../config/config.js';
import { svgsInProgress } from '../../style/svg-work.js';
import type { JobTerms } from '../job.js';

/** In milliseconds. */
const SVG_CHECK_INTERVAL = 50;
/** A picture needs its own pixels, the buffers of layers such as extrusions, and the encoder's copies. */
const BYTES_PER_PIXEL = 24;
/** Pictures up to this size fit in `limits.isolatedBytes` as it is. */
const PIXELS_INCLUDED = 2 ** 25;
/** What the server's own process takes for each of its workers, with its caches. */
const USUAL_WORKER_BYTES = 170 * 2 ** 20;

/** The milliseconds that all threads of this process have run for. */
export function processorTime(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

/** What the server's own process takes under an ordinary load. */
export function usualBytes(workers: number): number {
  return USUAL_WORKER_BYTES * Math.max(2, workers);
}

/** The memory that all isolated processes may take together, or that one may take alone for a picture of `pixels`. */
export function memoryAllowance({ isolatedBytes }: Config['limits'], workers: number, pixels = 0): number {
  return isolatedBytes * Math.max(2, workers) + BYTES_PER_PIXEL * Math.max(0, pixels - PIXELS_INCLUDED);
}

/**
 * The memory that isolated processes may take while there are several. It gives way, by up to a third, when the server's
 * own process is larger than is usual for its workers, as it is under heavy load.
 */
export function sharedAllowance(limits: Config['limits'], workers: number, ownBytes: number): number {
  const whole = memoryAllowance(limits, workers);
  const excess = ownBytes - usualBytes(workers);
  return whole - Math.max(0, Math.min(whole / 3, excess));
}

/** What a process takes for a job of an honest kind: its code and caches, the picture and its copies, and parsed JSON. */
export function expectedBytes({ pixels = 0, bytes = 0, isOnCanvas }: JobTerms): number {
  // A job without a picture only parses its JSON. One that draws it also makes shapes, tiles and labels of it.
  return 120 * 2 ** 20 + (isOnCanvas ? 30 : 10) * pixels + (pixels > 0 ? 25 : 15) * bytes;
}

/** Frees what a large job has left, so that its process can stay, with the code that it has compiled. */
export async function collectGarbage({ isolatedBytes }: Config['limits']): Promise<void> {
  // What a weak reference was made to stays alive until the event loop turns.
  await setImmediate();
  // The second pass waits for the buffers that the first one has found.
  for (let pass = 0; pass < 2 && process.memoryUsage.rss() > isolatedBytes; pass++) globalThis.gc?.();
}

export function tooMuchMemory(bytes: number, setting: string): TilepressError {
  return new TilepressError('too-large', `Drawing needs more than ${Math.round(bytes / 2 ** 20)} MiB (${setting}).`);
}

export function tooMuchTime(milliseconds: number): TilepressError {
  return new TilepressError(
    'too-large',
    `The request's own style, layers, filters or data need more than ${Math.round(milliseconds)} ms of processor time (limits.styleMs).`,
  );
}

/**
 * Calls `overran` once SVG images have taken more than `limit` milliseconds of this process's time. Nothing interrupts
 * the library that draws them, so the process must then be killed. Returns the function that ends the watch.
 */
export function watchSvgTime(limit: number, overran: (message: string) => void): () => void {
  let spent = 0;
  let last = processorTime();
  const timer = setInterval(() => {
    const before = last;
    last = processorTime();
    const [name] = svgsInProgress.values();
    if (name === undefined || (spent += last - before) <= limit) return;
    clearInterval(timer);
    overran(
      `${name}: the request's SVG images need more than ${limit} ms of processor time (limits.svgMs). Use simpler filters, or a PNG.`,
    );
  }, SVG_CHECK_INTERVAL);
  return () => clearInterval(timer);
}
