import assert from 'node:assert/strict';
import { once } from 'node:events';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { createStopGuard, stopSafely } from '#src/common/stop-guard.js';

const urls = ['stop-guard', 'zlib'].map((name) => import.meta.resolve(`#src/common/${name}.js`));

/** Starts a guarded thread that runs `body`, and stops it once it has sent a message. */
async function startAndStop(body, shared) {
  const guard = createStopGuard();
  const program = `
    const { parentPort, workerData: { guard, urls, shared } } = require('node:worker_threads');
    Promise.all(urls.map((url) => import(url))).then(([{ unstopped, useStopGuard }, zlib]) => {
      useStopGuard(guard);
      ${body}
    });`;
  const worker = new Worker(program, { eval: true, workerData: { guard, urls, shared } });
  await once(worker, 'message');
  await sleep(2);
  stopSafely(guard, () => worker.terminate());
  const [status] = await once(worker, 'exit');
  return status;
}

test('a thread finishes its guarded work before it is stopped, and begins no more', async () => {
  const counts = new Int32Array(new SharedArrayBuffer(12));
  await startAndStop(
    `for (;;) unstopped(() => {
      shared[0]++;
      parentPort.postMessage('inside');
      unstopped(() => Atomics.wait(shared, 2, 0, 30));
      unstopped(() => shared[1]++);
    });`,
    counts,
  );
  assert.ok(counts[0] > 0);
  assert.equal(counts[1], counts[0]);
});

test('guarded work that never ends is stopped too', async () => {
  assert.equal(await startAndStop("unstopped(() => { parentPort.postMessage('inside'); for (;;); });"), 1);
});

// Without the guard, about one such stop in fifty aborts the process.
test('threads that do nothing but inflate can be stopped at any moment', async () => {
  const body = "const data = zlib.gzipSync('a'); parentPort.postMessage('busy'); for (;;) zlib.gunzipSync(data);";
  for (let i = 0; i < 120; i++) assert.equal(await startAndStop(body), 1);
});
