// Lays a distance field out as `paintField` samples it.

/**
 * Copies a field to `out` with zeros all round: one column and row before it, and two after. A distance is the last of
 * each pixel's `step` bytes.
 */
export function padField(field: usize, width: i32, height: i32, step: i32, out: usize): void {
  const stride = width + 3;
  memory.fill(out, 0, stride * (height + 3));
  for (let y = 0; y < height; y++) {
    const row = out + (y + 1) * stride + 1;
    const from = field + y * width * step;
    if (step !== 1) for (let x = 0; x < width; x++) store<u8>(row + x, load<u8>(from + x * step + step - 1));
    else {
      for (let x = 0; x < width; x += 16) v128.store(row + x, v128.load(from + x));
      v128.store(row + width, i8x16.splat(0));
    }
  }
}
