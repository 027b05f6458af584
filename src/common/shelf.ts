// The words before the records.
/** 0, or the id of the thread that is using the shelf, plus 1. */
const LOCK = 0;
/** Where the next record goes. Positions count on from lap to lap of the ring, so they tell a record's age. */
const WRITTEN = 1;
/** A hash table of the records' positions, in which a newer record takes the slot of an older one. 0 is none. */
const FIRST_SLOT = 2;
/** Several times as many as there are records, since two keys that meet in a slot keep losing each other's. */
const SLOTS = 16384;
const HEAD_BYTES = 4 * (FIRST_SLOT + SLOTS);

// The words of a record, which its data and its key follow.
const KEY_LENGTH = 0;
const DATA_LENGTH = 1;
const TAG = 2;
const RECORD_HEAD_BYTES = 16;
/** V8 copies shared memory byte by byte unless it is aligned to this. */
const ALIGNMENT = 8;

/** One record takes at most this share of the shelf. */
const LARGEST_SHARE = 1 / 4;
/** Here the shelf is emptied, and positions start again. */
const LAST_POSITION = 2 ** 30;

export interface Shelved {
  readonly data: Buffer;
  /** A whole number of up to 31 bits that is kept with the data. */
  readonly tag: number;
}

/**
 * A ring of records in shared memory, in which the newest overwrite the oldest. Nobody waits for it: a thread that
 * finds it in use does without.
 */
export class Shelf {
  private readonly head: Int32Array;
  private readonly words: Int32Array;
  private readonly bytes: Buffer;

  /** @param capacity A power of two. */
  static allocate(capacity: number): SharedArrayBuffer {
    const memory = new SharedArrayBuffer(HEAD_BYTES + capacity);
    new Int32Array(memory)[WRITTEN] = capacity;
    return memory;
  }

  /** Frees the shelf if a thread was stopped while it used it. No record is ever listed before it is whole. */
  static unlock(memory: SharedArrayBuffer, threadId: number): void {
    Atomics.compareExchange(new Int32Array(memory), LOCK, threadId + 1, 0);
  }

  constructor(
    memory: SharedArrayBuffer,
    private readonly threadId: number,
  ) {
    this.head = new Int32Array(memory, 0, HEAD_BYTES / 4);
    this.words = new Int32Array(memory, HEAD_BYTES);
    this.bytes = Buffer.from(memory, HEAD_BYTES);
  }

  /** A copy of what was put under a key, if it is still there. */
  get(key: string): Shelved | undefined {
    const slot = slotOf(key);
    if (!this.lock()) return undefined;
    try {
      const { head, words, bytes } = this;
      if (head[slot] === 0 || head[WRITTEN] - head[slot] > bytes.length) return undefined;
      const at = head[slot] & (bytes.length - 1);
      const dataAt = at + RECORD_HEAD_BYTES;
      const keyAt = dataAt + words[at / 4 + DATA_LENGTH];
      if (bytes.toString('utf8', keyAt, keyAt + words[at / 4 + KEY_LENGTH]) !== key) return undefined;
      return { data: Buffer.from(bytes.subarray(dataAt, keyAt)), tag: words[at / 4 + TAG] };
    } finally {
      Atomics.store(this.head, LOCK, 0);
    }
  }

  put(key: string, data: Uint8Array, tag = 0): void {
    const { head, words, bytes } = this;
    const keyLength = Buffer.byteLength(key);
    const size = ALIGNMENT * Math.ceil((RECORD_HEAD_BYTES + data.length + keyLength) / ALIGNMENT);
    const slot = slotOf(key);
    if (size > bytes.length * LARGEST_SHARE || !this.lock()) return;
    let position = head[WRITTEN];
    const room = bytes.length - (position & (bytes.length - 1));
    if (size > room) position += room;
    if (position + size > LAST_POSITION) {
      head.fill(0, FIRST_SLOT);
      position = bytes.length;
    }
    head[WRITTEN] = position + size;
    const at = position & (bytes.length - 1);
    words[at / 4 + KEY_LENGTH] = keyLength;
    words[at / 4 + DATA_LENGTH] = data.length;
    words[at / 4 + TAG] = tag;
    bytes.set(data, at + RECORD_HEAD_BYTES);
    bytes.write(key, at + RECORD_HEAD_BYTES + data.length);
    head[slot] = position;
    Atomics.store(head, LOCK, 0);
  }

  private lock(): boolean {
    return Atomics.compareExchange(this.head, LOCK, 0, this.threadId + 1) === 0;
  }
}

/** By FNV-1a. */
function slotOf(key: string): number {
  let hash = 0x811c9dc5;
  for (let i = 0; i < key.length; i++) hash = Math.imul(hash ^ key.charCodeAt(i), 0x01000193);
  return FIRST_SLOT + ((hash >>> 8) % SLOTS);
}
