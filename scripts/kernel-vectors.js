// V8 builds a constant vector anew at each use, in three to five instructions. This rewrites the compiled kernel to load
// its constant vectors from memory, which takes one.
import binaryen from 'assemblyscript/binaryen';

/** The table of vectors lies between these addresses. The second is `memoryBase` in kernel/asconfig.json. */
const TABLE_START = 1024;
const TABLE_END = 4096;
const VECTOR_BYTES = 16;
/** A vector of zeros takes one instruction as it is. */
const NONZERO_VECTOR = /\(v128\.const i32x4((?!( 0x0{8}){4})( 0x[0-9a-f]{8}){4})\)/g;
const { MutableGlobals, NontrappingFPToInt, SIMD128, BulkMemory, BulkMemoryOpt, SignExt } = binaryen.Features;
const FEATURES = MutableGlobals | NontrappingFPToInt | SIMD128 | BulkMemory | BulkMemoryOpt | SignExt;

/** @type {(wasm: Uint8Array) => Uint8Array} */
export function tabulateVectors(wasm) {
  const compiled = binaryen.readBinary(wasm);
  const text = compiled.emitText();
  // What comes before the functions, such as a global's first value, must stay constant.
  const codeStart = text.indexOf('\n (func ');
  const vectors = [];
  const code = text.slice(codeStart).replace(NONZERO_VECTOR, (_, words) => {
    if (!vectors.includes(words)) vectors.push(words);
    return `(v128.load (i32.const ${TABLE_START + vectors.indexOf(words) * VECTOR_BYTES}))`;
  });
  if (TABLE_START + vectors.length * VECTOR_BYTES > TABLE_END) {
    throw new Error(`The kernel has ${vectors.length} constant vectors. Raise TABLE_END and memoryBase to hold them.`);
  }
  const bytes = vectors.join('').replace(/ 0x(..)(..)(..)(..)/g, '\\$4\\$3\\$2\\$1');
  const table = `(data (i32.const ${TABLE_START}) "${bytes}")`;
  const rewritten = binaryen.parseText(`${text.slice(0, codeStart)}\n${table}${code}`);
  rewritten.setFeatures(FEATURES);
  // Profiles show the functions' names.
  binaryen.setDebugInfo(true);
  return rewritten.emitBinary();
}
