import { readFileSync } from 'node:fs';
import { type KernelFunctions, SPARE_BYTES } from './exports.js';
import { type Address, align, offset } from './types.js';

interface Exports extends KernelFunctions {
  memory: { buffer: ArrayBuffer; grow(pages: number): number };
}

declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { exports: Exports };
};

/** As much of a drawing's budget as the kernel needs. It refuses by throwing. */
interface Budget {
  spend(cost: 'bytes' | 'paint', amount: number): void;
}

/** An instance, and the budget of the drawing that has it on loan. */
interface Instance {
  exports: Exports;
  budget?: Budget;
}

const PAGE = 65536;
/** In painted pixels: about a tenth of a millisecond. */
const LUMP = 100_000;
/** WebAssembly memory never shrinks, so an instance that an unusually large picture has grown past this is let go. */
export const KEPT_BYTES = 48 * 2 ** 20;

let compiled: object | undefined;
/** Tiles are decoded in the middle of painting, so a thread has two instances. */
const idle: Instance[] = [];
/** Drawings on terrain or the globe each hold one more while they wait for tiles. */
const MOST_IDLE = 3;

function instantiate(): Instance {
  compiled ??= new WebAssembly.Module(readFileSync(new URL('kernel.wasm', import.meta.url)));
  const meter = { charge: (pixels: number): void => instance.budget?.spend('paint', pixels) };
  const instance: Instance = { exports: new WebAssembly.Instance(compiled, { meter }).exports };
  return instance;
}

/**
 * A loan of an instance of the loops in kernel/, with all its memory free. If anything waits between
 * taking and `release`, another drawing needs an instance of its own. Addresses are offsets into `bytes`.
 */
export class Kernel {
  /** Views of the memory. `alloc` and `upload` may replace them. */
  bytes!: Uint8Array;
  i32!: Int32Array;
  f32!: Float32Array;
  f64!: Float64Array;
  readonly functions: KernelFunctions;
  private readonly instance = idle.pop() ?? instantiate();
  private readonly exports = this.instance.exports;
  private readonly uploads = new Map<ArrayBufferView, Address>();
  private top: Address;
  /** The memory up to here is paid for, and this much of it by the budget. */
  private paidUpTo = Infinity;
  private paid = 0;
  /** Work in painted pixels that the budget has not yet been told of. */
  private owed = 0;

  constructor() {
    this.functions = this.exports;
    this.top = this.exports.heapStart();
    this.view();
  }

  /** Memory that is not cleared, aligned to 16 bytes and followed by SPARE_BYTES. */
  alloc(length: number): Address {
    const at = align(this.top, 16);
    this.top = offset(at, length + SPARE_BYTES);
    // Nearly all of it is about to be cleared or copied.
    this.owed += length / 8;
    if (this.owed > LUMP) this.pay();
    if (this.top > this.paidUpTo) {
      this.instance.budget!.spend('bytes', this.top - this.paidUpTo);
      this.paid += this.top - this.paidUpTo;
      this.paidUpTo = this.top;
    }
    if (this.top > this.bytes.length) {
      this.exports.memory.grow(Math.ceil((this.top - this.bytes.length) / PAGE) + 16);
      this.view();
    }
    return at;
  }

  allocZeroed(length: number): Address {
    const at = this.alloc(length);
    this.bytes.fill(0, at, at + length);
    return at;
  }

  /** Copies data in, once: the same array gives the same address. */
  upload(data: ArrayBufferView): Address {
    let at = this.uploads.get(data);
    if (at === undefined) {
      at = this.alloc(data.byteLength);
      this.bytes.set(new Uint8Array(data.buffer, data.byteOffset, data.byteLength), at);
      this.uploads.set(data, at);
    }
    return at;
  }

  /** Copies data out. */
  copy(at: Address, length: number): ArrayBuffer {
    return this.exports.memory.buffer.slice(at, at + length);
  }

  /** Data to copy out. It is valid until the next allocation. */
  part(at: Address, length: number): Uint8Array {
    return this.bytes.subarray(at, at + length);
  }

  /** Runs `work`, then takes back what it allocated and uploaded. */
  scratch(work: () => void): void {
    const { top } = this;
    work();
    for (const [data, at] of this.uploads) if (at >= top) this.uploads.delete(data);
    this.top = top;
  }

  /** Not to be called after a failure: the instance may then be in any state. */
  release(): void {
    this.settle();
    if (this.bytes.length <= KEPT_BYTES && idle.length < MOST_IDLE) idle.push(this.instance);
  }

  /** From here on, a budget pays for the kernel's work and for all further memory. Any call may then be refused. */
  protected chargeTo(budget: Budget): void {
    this.instance.budget = budget;
    this.owed = 0;
    this.paidUpTo = this.top;
  }

  /** Ends that: the budget pays for the last of the work, and gets its memory back. */
  protected settle(): void {
    this.functions.reportWork();
    this.pay();
    this.instance.budget?.spend('bytes', -this.paid);
    this.instance.budget = undefined;
    this.paidUpTo = Infinity;
  }

  private pay(): void {
    this.instance.budget?.spend('paint', this.owed);
    this.owed = 0;
  }

  private view(): void {
    const { buffer } = this.exports.memory;
    this.bytes = new Uint8Array(buffer);
    this.i32 = new Int32Array(buffer);
    this.f32 = new Float32Array(buffer);
    this.f64 = new Float64Array(buffer);
  }
}
