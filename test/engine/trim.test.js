import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { test } from 'node:test';
import { isWorthTrimming } from '#src/engine/pool/trim.js';

const skip = !process.report.getReport().header.glibcVersionRuntime && 'only glibc needs trimming';

// Every sixteenth block stays, so that the allocator cannot shrink its heap from the end.
const PROGRAM = `
  import { setTimeout } from 'node:timers/promises';
  import { trimMemory } from '${import.meta.resolve('#src/engine/pool/trim.js')}';
  let blocks = Array.from({ length: 2048 }, () => new Uint8Array(65536).fill(1));
  blocks = blocks.filter((_, i) => i % 16 === 15);
  for (let i = 0; i < 3; i++) await setTimeout(20, gc());
  const before = process.memoryUsage.rss();
  await trimMemory();
  console.log((before - process.memoryUsage.rss()) / 2 ** 20, blocks.length);`;

test('memory that was freed between blocks in use goes back to the system', { skip }, () => {
  const output = execFileSync(process.execPath, ['--expose-gc', '--input-type=module', '-e', PROGRAM], {
    encoding: 'utf8',
  });
  assert.ok(parseFloat(output) > 80, `${output.trim()}: too few of the 120 MiB came back`);
});

test('a busy process is trimmed only if it is larger than is usual for its workers', () => {
  const MiB = 2 ** 20;
  assert.equal(isWorthTrimming(5, 200 * MiB, 2), true);
  assert.equal(isWorthTrimming(1500, 300 * MiB, 2), false);
  assert.equal(isWorthTrimming(1500, 400 * MiB, 2), true);
  assert.equal(isWorthTrimming(1500, 400 * MiB, 4), false);
});
