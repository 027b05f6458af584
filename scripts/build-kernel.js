// Compiles kernel/ to WebAssembly, and writes its typed interface to src/kernel/exports.ts.
// With --check it writes nothing, and fails if the kernel does not compile or that file is out of date.
import fs from 'node:fs';
import path from 'node:path';
import asc from 'assemblyscript/asc';
import * as prettier from 'prettier';
import { declareExports } from './kernel-exports.js';
import { tabulateVectors } from './kernel-vectors.js';

process.chdir(path.join(import.meta.dirname, '..'));
const EXPORTS = 'src/kernel/exports.ts';
const isCheck = process.argv.includes('--check');

/** @type {() => Promise<{ program: import('assemblyscript').Program, wasm: Uint8Array, wasmFile: string }>} */
async function compile() {
  const output = {};
  const flags = ['--config', 'kernel/asconfig.json', ...(isCheck ? ['--optimizeLevel', '0'] : [])];
  const { error } = await asc.main(flags, {
    stderr: process.stderr,
    transforms: [{ afterInitialize: (program) => void (output.program = program) }],
    writeFile: (wasmFile, wasm) => void Object.assign(output, { wasmFile, wasm }),
  });
  if (error) throw new Error(`The kernel does not compile: ${error.message}`);
  return { ...output, wasm: tabulateVectors(output.wasm) };
}

try {
  const { program, wasm, wasmFile } = await compile();
  const { instance } = await WebAssembly.instantiate(wasm, { meter: { charge() {} } });
  const options = { ...(await prettier.resolveConfig(EXPORTS)), filepath: EXPORTS };
  const text = await prettier.format(declareExports(program, instance.exports), options);
  // Git may check the file out with Windows line endings.
  const isCurrent = fs.existsSync(EXPORTS) && fs.readFileSync(EXPORTS, 'utf8').replaceAll('\r\n', '\n') === text;
  if (isCheck && !isCurrent) {
    throw new Error(`${EXPORTS} does not match kernel/. Run "node scripts/build-kernel.js" and commit the result.`);
  }
  if (!isCheck) {
    if (!isCurrent) fs.writeFileSync(EXPORTS, text);
    fs.mkdirSync(path.dirname(wasmFile), { recursive: true });
    fs.writeFileSync(wasmFile, wasm);
  }
} catch (error) {
  console.error(error instanceof Error ? error.message : error);
  process.exit(1);
}
