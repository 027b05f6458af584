import { createRequire } from 'node:module';
import { processorTime, usualBytes } from './usage.js';

/** In milliseconds. */
const TRIM_INTERVAL = 1000;
/** A process that takes less than this share of a core is idle. */
const IDLE_SHARE = 0.1;

/** A C function that runs on a thread of libuv's pool. */
interface Trim {
  async(padding: number, done: () => void): void;
}

let trim: Trim | null | undefined;

/** Null where the C library is not glibc, or the optional package that calls it is not installed. */
function findTrim(): Trim | null {
  try {
    const koffi = createRequire(import.meta.url)('koffi') as { load(file: string): { func(signature: string): Trim } };
    return koffi.load('libc.so.6').func('int malloc_trim(size_t)');
  } catch {
    return null;
  }
}

/**
 * Hands freed memory back to the system. glibc gives threads arenas of their own, and by itself shrinks one only from
 * its end; as workers and sharp's threads come and go, each arena ends up as large as the most it ever held.
 */
export function trimMemory(): Promise<void> {
  if (trim === undefined) trim = process.platform === 'linux' ? findTrim() : null;
  return new Promise((resolve) => (trim ? trim.async(0, () => resolve()) : resolve()));
}

/** A busy process soon needs its freed memory again, and pays for each page anew. So it keeps as much as is usual. */
export function isWorthTrimming(processorMs: number, residentBytes: number, workers: number): boolean {
  return processorMs < IDLE_SHARE * TRIM_INTERVAL || residentBytes > usualBytes(workers);
}

/** Trims now and then, until the timer is cleared. It does not keep the process alive. */
export function keepTrimming(workers: number): NodeJS.Timeout {
  let last = processorTime();
  return setInterval(() => {
    const before = last;
    last = processorTime();
    if (isWorthTrimming(last - before, process.memoryUsage.rss(), workers)) void trimMemory();
  }, TRIM_INTERVAL).unref();
}
