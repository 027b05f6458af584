import { digestOf } from '../digest.js';
import type { Drawing } from '../job.js';

/** Names the layout of a record. One of another version is a miss. */
const RECORD_VERSION = 2;
/**
 * The folder, and the prefix of Redis keys, that holds the records. Records of every version lie there together, so
 * that old ones count towards the budget and are evicted in their turn.
 */
export const STORE_NAME = 'pictures-v1';

const CHECKSUM_BYTES = digestOf('').length;

/** A picture as the cache keeps it. */
export type Cached = Omit<Drawing, 'degraded' | 'stages'>;

/** A cache level outside this process's memory. It never rejects: a failure is a miss, and a warning. */
export interface CacheStore {
  get(key: string): Promise<Buffer | undefined>;
  set(key: string, record: Buffer): Promise<void>;
  close(): Promise<void>;
}

/** One line of JSON, then the image, then a checksum of both. */
export function encodeRecord(key: string, cached: Cached): Buffer {
  const { data, contentType, width, height, camera, warnings, digest, expires } = cached;
  const fields = { contentType, width, height, camera, warnings, digest, expires };
  const head = Buffer.from(`${JSON.stringify({ version: RECORD_VERSION, key, ...fields })}\n`);
  const record = Buffer.concat([head, data], head.length + data.length + CHECKSUM_BYTES);
  record.write(digestOf(record.subarray(0, -CHECKSUM_BYTES)), record.length - CHECKSUM_BYTES);
  return record;
}

/** Undefined for a record that is cut short, damaged, of another version or of another key. */
export function decodeRecord(key: string, record: Buffer): Cached | undefined {
  const content = record.subarray(0, -CHECKSUM_BYTES);
  if (record.toString('latin1', content.length) !== digestOf(content)) return undefined;
  try {
    const end = content.indexOf('\n');
    const { version, key: storedKey, ...fields } = JSON.parse(content.toString('utf8', 0, end));
    return version === RECORD_VERSION && storedKey === key ? { ...fields, data: content.subarray(end + 1) } : undefined;
  } catch {
    return undefined;
  }
}
