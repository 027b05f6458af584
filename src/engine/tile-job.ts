import type { Trust } from '../style/types.js';
import { termsOfSize } from './isolation.js';
import type { CheckedTile, RenderJob, StyleHandle } from './job.js';
import { localityOfTile } from './locality.js';

export function tileJob(handle: StyleHandle, request: CheckedTile, trust: Trust): RenderJob {
  const { tileSize, ratio, format } = request;
  const terms = trust === 'request' && termsOfSize({ width: tileSize, height: tileSize, ratio, format });
  return {
    handle,
    task: { kind: 'tile', request, trust },
    locality: localityOfTile(request),
    remote: handle.remote,
    ...terms,
  };
}
