// Node aborts the whole process if a thread is stopped while it sets up a stream of zlib. So a worker says when it is in
// zlib, and whoever stops it waits for it to come out.

// The bits of the one word that the two threads share.
const INSIDE = 1;
const STOPPING = 2;
/** In milliseconds. A call that takes this long has long since set up its stream. */
const LONGEST_WAIT = 1000;

export type StopGuard = Int32Array;

/** This thread's, if another may stop it. */
let own: StopGuard | undefined;

export function createStopGuard(): StopGuard {
  return new Int32Array(new SharedArrayBuffer(4));
}

export function useStopGuard(guard: StopGuard): void {
  own = guard;
}

/** Runs short work that never waits, and in which this thread must not be stopped. */
export function unstopped<T>(work: () => T): T {
  const guard = own;
  if (!guard) return work();
  const before = Atomics.or(guard, 0, INSIDE);
  if (before & INSIDE) return work();
  try {
    if (!(before & STOPPING)) return work();
  } finally {
    Atomics.and(guard, 0, ~INSIDE);
  }
  // The thread is about to be stopped, which ends this wait.
  for (;;) Atomics.wait(guard, 0, STOPPING);
}

/** Calls `stop` as soon as the guard's thread is outside such work. It begins no more. */
export function stopSafely(guard: StopGuard, stop: () => void, deadline = performance.now() + LONGEST_WAIT): void {
  const isInside = Atomics.or(guard, 0, STOPPING) & INSIDE;
  if (isInside && performance.now() < deadline) setTimeout(stopSafely, 1, guard, stop, deadline);
  else stop();
}
