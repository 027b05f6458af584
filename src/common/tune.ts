// V8's flags hold for the whole process, so the commands and isolated processes set them, and the library does not.
import v8 from 'node:v8';

const V8_VERSION = parseInt(process.versions.v8);
/** V8 complains of flags that it has dropped. Up to this version, that of Node 26, it has those of the heap. */
const LAST_KNOWN_VERSION = 14;

/** The bytes of bytecode that a function runs before V8 optimises it: at first, and by V8's own default. */
const [PATIENT_BUDGET, USUAL_BUDGET] = [400_000, 132 * 1024];
/** A process that has worked this long is likely to go on, and so to gain from optimising more. */
const SETTLED_MICROSECONDS = 6e6;

/**
 * Every worker optimises the same code again, on the cores that should be drawing. Inlining only small functions makes
 * that a third cheaper, and a young process optimises only its hottest code. Versions after that of Node 20 have a
 * quicker compiler for most code.
 */
export function tuneCompiler(): void {
  if (V8_VERSION !== 11) return;
  v8.setFlagsFromString('--max-inlined-bytecode-size=30');
  v8.setFlagsFromString('--max-inlined-bytecode-size-cumulative=100');
  v8.setFlagsFromString(`--interrupt-budget=${PATIENT_BUDGET}`);
  const timer = setInterval(() => {
    if (process.cpuUsage().user < SETTLED_MICROSECONDS) return;
    v8.setFlagsFromString(`--interrupt-budget=${USUAL_BUDGET}`);
    clearInterval(timer);
  }, 500).unref();
}

/** Evicted labels go only in a full collection, and V8 would first let a heap grow to nearly twice its size. */
export function limitHeapGrowth(percent: number): void {
  if (V8_VERSION <= LAST_KNOWN_VERSION) v8.setFlagsFromString(`--heap-growing-percent=${percent}`);
}

/** For a server whose main thread does not draw. It must be called before the server's modules are loaded. */
export function tuneHeap(): void {
  if (V8_VERSION > LAST_KNOWN_VERSION) return;
  limitHeapGrowth(30);
  // A busy worker's heap reaches this many MiB in any case, and full collections on the way there would free little.
  v8.setFlagsFromString('--initial-old-space-size=36');
  // The main thread has little young garbage, but loading its modules would grow the space for it to 32 MiB. The only
  // way to limit that from inside the process is to stop all such spaces from growing, so workers start at full size.
  const stopGrowth = (): void => v8.setFlagsFromString('--semi-space-growth-factor=1');
  v8.setFlagsFromString('--min-semi-space-size=2');
  stopGrowth();
  // V8 puts the factor back whenever it sets up a heap.
  process.on('worker', (worker) => worker.once('online', stopGrowth));
}
