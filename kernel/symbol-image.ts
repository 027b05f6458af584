// Paints plain icons.
import { blendPixel, firstLanes, loadColor } from './blend';
import { setPixelCost, spend } from './meter';
import { Done } from './order';
import { lane0, lane1, lane2, leftOfSpan, rightOfSpan, spanBottom, spanTop } from './scan';
import { pixelAt } from './surface';
import { atRow, originX, perColumn, placeQuad } from './symbol-quad';

let opacity: f32 = 1;
let isSmooth: bool = true;

export function setImagePaint(newOpacity: f32, smooth: bool): void {
  opacity = newOpacity;
  isSmooth = smooth;
}

function mix(from: v128, to: v128, share: v128): v128 {
  return f32x4.add(from, f32x4.mul(f32x4.sub(to, from), share));
}

/** Paints premultiplied texels on a quad. They lie on whole texture coordinates, and the outermost ones are clear. */
export function paintImage(
  _setQuadPart: Done,
  texels: usize,
  columns: i32,
  rows: i32,
  x0: f64,
  y0: f64,
  x1: f64,
  y1: f64,
  x2: f64,
  y2: f64,
  x3: f64,
  y3: f64,
): void {
  setPixelCost(0.5);
  if (!placeQuad(x0, y0, x1, y1, x2, y2, x3, y3)) return;
  const stride = (<usize>columns) << 2;
  // Just short of the last texel, so that there is always a next one to blend with.
  const last = f32x4.mul(f32x4(<f32>(columns - 1), <f32>(rows - 1), 0, 0), f32x4.splat(0.9999998));
  const strength = f32x4.splat(opacity);
  // A point midway between two texels must go the same way in every row and column, whatever the rounding.
  const toNearest = f32x4.splat(0.5 + 1.0 / 1024);

  const isPlain = !isSmooth && opacity === 1 && i32x4.all_true(f32x4.eq(perColumn, f32x4(1, 0, 0, 0)));

  for (let y = spanTop; y < spanBottom; y++) {
    const row = atRow(y);
    const count = rightOfSpan(y) - leftOfSpan(y);
    if (count <= 0) continue;
    if (isPlain && f32x4.extract_lane(row, 2) === 1) {
      const first = f32x4.add(row, f32x4(<f32>(leftOfSpan(y) - originX), 0, 0, 0));
      const whole = f32x4.floor(f32x4.add(first, toNearest));
      const column = <i32>f32x4.extract_lane(whole, 0);
      const line = <i32>f32x4.extract_lane(whole, 1);
      if (column >= 0 && column + count <= columns && line >= 0 && line < rows) {
        layTexels(texels + ((<usize>(line * columns + column)) << 2), pixelAt(leftOfSpan(y), y), count);
        continue;
      }
    }
    spend(<f32>count * 14);
    for (let x = leftOfSpan(y), end = rightOfSpan(y); x < end; x++) {
      const mapped = f32x4.add(row, f32x4.mul(perColumn, f32x4.splat(<f32>(x - originX))));
      const point = f32x4.pmin(last, f32x4.pmax(f32x4.splat(0), f32x4.div(mapped, lane2(mapped))));
      const whole = f32x4.floor(isSmooth ? point : f32x4.add(point, toNearest));
      const at =
        texels + ((<usize>(<i32>f32x4.extract_lane(whole, 1) * columns + <i32>f32x4.extract_lane(whole, 0))) << 2);
      let color = loadColor(at);
      if (isSmooth) {
        if ((load<u64>(at) | load<u64>(at + stride)) === 0) continue;
        const share = f32x4.sub(point, whole);
        const above = mix(color, loadColor(at + 4), lane0(share));
        const below = mix(loadColor(at + stride), loadColor(at + stride + 4), lane0(share));
        color = mix(above, below, lane1(share));
      }
      inline.always(blendPixel(pixelAt(x, y), f32x4.mul(color, strength)));
    }
  }
}

/** Lays a row of texels on as many pixels. Most of an icon's are clear or opaque, and need no blending. */
export function layTexels(from: usize, at: usize, count: i32): void {
  let blended = 0;
  for (; count > 0; count -= 4, from += 16, at += 16) {
    const four = v128.and(v128.load(from), firstLanes(count));
    if (!v128.any_true(four)) continue;
    const opaque = i32x4.ge_u(four, i32x4.splat(0xff000000));
    v128.store(at, v128.bitselect(four, v128.load(at), opaque));
    let lanes = i32x4.bitmask(v128.andnot(i32x4.ne(four, i32x4.splat(0)), opaque));
    for (; lanes !== 0; lanes &= lanes - 1, blended++) {
      const offset = (<usize>ctz(lanes)) << 2;
      inline.always(blendPixel(at + offset, loadColor(from + offset)));
    }
  }
  spend(<f32>blended * 4);
}
