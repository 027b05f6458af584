import type { Cached } from './cache/record.js';
import type { Picture } from './job.js';

/** The fields are named one by one: for an object that adds to a spread, V8 makes a new hidden class each time. */
export function pictureOf(
  { data, contentType, width, height, camera, warnings, digest, expires }: Cached,
  cache: Picture['cache'],
  cacheable = true,
  stages: Picture['stages'] = {},
): Picture {
  const etag = `"${digest}"`;
  return { data, contentType, width, height, camera, warnings, digest, expires, etag, cache, cacheable, stages };
}
