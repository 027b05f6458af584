// V8's flags hold for the whole process, so the commands and isolated processes set them, and the library does not.
import { channel } from 'node:diagnostics_channel';
import v8 from 'node:v8';

const V8_VERSION = parseInt(process.versions.v8);
/** V8 complains of flags that it has dropped. Up to this version, that of Node 26, it has those of the heap. */
const LAST_KNOWN_VERSION = 14;

/** A function gets a tick each time that it has run so many bytes of bytecode. */
const TICK_BYTES = 25_000;

/**
 * When V8 optimises a function: after so many ticks, and one more for each so many of its bytes, or after the first if
 * it is no larger than `early`. Then how large a function it inlines, and how many bytes of them.
 */
const PATIENT = { ticks: 48, bytesPerTick: 10, early: 0, inlined: 30, allInlined: 100 };
const EAGER = { ticks: 3, bytesPerTick: 150, early: 81, inlined: 60, allInlined: 200 };
/** A process that has drawn so many pictures, or worked this long, is likely to go on and to gain from optimising more. */
const SETTLED_DRAWINGS = 100;
const SETTLED_MICROSECONDS = 10e6;

/** Told of each picture that is drawn. A channel is the same in every bundle of a process, and a module is not. */
export const drawings = channel('tilepress:drawn');

/**
 * Every worker optimises the same code again, on the cores that should be drawing. So a young process optimises only its
 * hottest code, and a settled one all that each drawing runs. Versions after that of Node 20 have a quicker compiler
 * for most code.
 */
export function tuneCompiler(): void {
  if (V8_VERSION !== 11) return;
  v8.setFlagsFromString(`--interrupt-budget=${TICK_BYTES}`);
  optimise(PATIENT);
  let drawn = 0;
  const check = (): void => {
    if (drawn < SETTLED_DRAWINGS && process.cpuUsage().user < SETTLED_MICROSECONDS) return;
    optimise(EAGER);
    clearInterval(timer);
    drawings.unsubscribe(count);
  };
  const count = (): void => void (++drawn === SETTLED_DRAWINGS && check());
  const timer = setInterval(check, 500).unref();
  drawings.subscribe(count);
}

function optimise({ ticks, bytesPerTick, early, inlined, allInlined }: typeof PATIENT): void {
  v8.setFlagsFromString(`--ticks-before-optimization=${ticks}`);
  v8.setFlagsFromString(`--bytecode-size-allowance-per-tick=${bytesPerTick}`);
  v8.setFlagsFromString(`--max-bytecode-size-for-early-opt=${early}`);
  v8.setFlagsFromString(`--max-inlined-bytecode-size=${inlined}`);
  v8.setFlagsFromString(`--max-inlined-bytecode-size-cumulative=${allInlined}`);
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
