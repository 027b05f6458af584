// The mesh of the terrain or the globe, one tile at a time. It is drawn twice: a depth pass finds the depths, and how sharp
// each block of a tile must be; once the layers have been painted on a patch of blocks, that is draped on the mesh.
//
// A mesh is a square of vertices, each X, Y and W as f32 and four spare bytes. Around the tile's own cells runs a ring
// of cells that hang down as a skirt, or close a pole; its first row and column are -1.
import { firstLanes } from './blend';
import { acrossOf, downOf, sampleDrape, setFootprint, sharpness, useMipmaps } from './drape';
import { attributesAt, attributesPerX, drawTriangle, facesEye, inverseWAt, inverseWPerX, Shader } from './mesh';
import { setPixelCost, spend } from './meter';
import { Done, DONE } from './order';
import { farW } from './plane';
import { leftOfSpan, rightOfSpan, spanBottom, spanTop } from './scan';
import { useTrueW } from './shapes';
import { height, pixels, width } from './surface';

/** Blocks along a side of a tile. */
export const GROUND_BLOCKS = 16;
/** Steps of sharpness in a doubling. */
export const SHARPNESS_STEPS = 8;

/** What the depth pass has found of a block. */
@unmanaged
export class BlockTally {
  /** The pixels that show it. */
  pixels: u32;
  /** Their sum of log₂(texels along the tile), in steps. */
  sharpness: u32;
}

let vertices: usize = 0;
let cells = 0;
let depths: usize = 0;
/** Per pixel, as u32: its block, and in the low byte its sharpness. */
let marks: usize = 0;
let block = 0;

/** `depthBuffer` holds 1 / W as an f32 per pixel. The plane gives only the near and the far limit. */
export function setGround(_setPlane: Done, mesh: usize, cellsAcross: i32, depthBuffer: usize): Done {
  vertices = mesh;
  cells = cellsAcross;
  depths = depthBuffer;
  useTrueW();
  return DONE;
}

/** Draws a tile's depths, and marks the pixels where it is nearest so far. Its blocks count from `firstBlock`. */
export function drawGroundDepths(_setGround: Done, markBuffer: usize, firstBlock: i32): void {
  marks = markBuffer;
  setPixelCost(2);
  drawCells(-1, -1, cells + 1, cells + 1, 1, firstBlock, depthTriangle);
}

/** Adds up the marks in a cleared `BlockTally` for each block. */
export function tallyGround(markBuffer: usize, tallies: usize): void {
  for (let at = markBuffer, end = at + ((<usize>(width * height)) << 2); at < end; at += 4) {
    const mark = load<u32>(at);
    if (mark === 0) continue;
    const tally = changetype<BlockTally>(tallies + <usize>(mark >> 8) * offsetof<BlockTally>());
    tally.pixels++;
    tally.sharpness += mark & 255;
  }
}

/** Paints the current texture on a box of cells, wherever nothing is nearer. `side` is in texels along the tile. */
export function drapeGround(
  _setGround: Done,
  _setDrape: Done,
  left: i32,
  top: i32,
  right: i32,
  bottom: i32,
  side: f32,
): void {
  setPixelCost(20);
  drawCells(left, top, right, bottom, side, 0, drapeTriangle);
}

function drawCells(left: i32, top: i32, right: i32, bottom: i32, side: f32, firstBlock: i32, shade: Shader): void {
  const perBlock = cells / GROUND_BLOCKS;
  const stride = (<usize>(cells + 3)) << 4;
  const scale = f32x4.splat(side / <f32>cells);
  for (let row = top; row < bottom; row++) {
    spend(<f32>(right - left) * 10);
    const rowBlock = firstBlock + (within(row, cells - 1) / perBlock) * GROUND_BLOCKS;
    let at = vertices + <usize>(row + 1) * stride + ((<usize>(left + 1)) << 4);
    let before = sidesPassed(v128.load(at)) & sidesPassed(v128.load(at + stride));
    for (let column = left; column < right; column++, at += 16) {
      const northEast = v128.load(at, 16);
      const southEast = v128.load(at + stride, 16);
      const after = sidesPassed(northEast) & sidesPassed(southEast);
      const isOutside = (before & after) !== 0;
      before = after;
      if (isOutside) continue;

      const northWest = v128.load(at);
      const southWest = v128.load(at + stride);
      const diagonal = f32x4.sub(southEast, northWest);
      const box = i32x4(within(column, cells), within(row, cells), within(column + 1, cells), within(row + 1, cells));
      const first = f32x4.mul(f32x4.convert_i32x4_s(box), scale);
      const last = v128.shuffle<f32>(first, first, 2, 3, 2, 3);
      block = rowBlock + within(column, cells - 1) / perBlock;
      if (facesEye(northWest, f32x4.sub(northEast, northWest), diagonal))
        drawTriangle(northWest, northEast, southEast, first, v128.shuffle<f32>(first, first, 2, 1, 2, 1), last, shade);
      if (facesEye(northWest, diagonal, f32x4.sub(southWest, northWest)))
        drawTriangle(northWest, southEast, southWest, first, last, v128.shuffle<f32>(first, first, 0, 3, 0, 3), shade);
    }
  }
}

function within(index: i32, last: i32): i32 {
  return max(0, min(last, index));
}

/** A bit for each side of the picture that a vertex lies beyond. */
function sidesPassed(vertex: v128): i32 {
  const limits = f32x4.mul(v128.shuffle<f32>(vertex, vertex, 2, 2, 2, 2), f32x4(0, 0, <f32>width, <f32>height));
  const past = f32x4.sub(v128.shuffle<f32>(vertex, vertex, 0, 1, 0, 1), limits);
  return i32x4.bitmask(f32x4.gt(f32x4.mul(past, f32x4(-1, -1, 1, 1)), f32x4.splat(0)));
}

/** Both passes come here, so that they get the very same numbers. */
function depthsAt(x: i32, y: i32): v128 {
  return f32x4.add(f32x4.splat(inverseWAt(x, y)), f32x4.mul(f32x4.splat(inverseWPerX), f32x4(0, 1, 2, 3)));
}

function depthTriangle(): void {
  const furthest = f32x4.splat(<f32>(1 / farW));
  let mark = 0;
  for (let y = spanTop; y < spanBottom; y++) {
    for (let x = leftOfSpan(y), right = rightOfSpan(y); x < right; x += 4) {
      const at = (<usize>(y * width + x)) << 2;
      const depth = inline.always(depthsAt(x, y));
      const old = v128.load(depths + at);
      const nearer = v128.and(f32x4.gt(depth, f32x4.pmax(old, furthest)), firstLanes(right - x));
      if (!v128.any_true(nearer)) continue;
      if (mark === 0) {
        setFootprint(x, y);
        mark = (block << 8) | max(1, min(255, <i32>(sharpness() * <f32>SHARPNESS_STEPS + 0.5)));
      }
      v128.store(depths + at, v128.bitselect(depth, old, nearer));
      v128.store(marks + at, v128.bitselect(i32x4.splat(mark), v128.load(marks + at), nearer));
    }
  }
}

function drapeTriangle(): void {
  const furthest = f32x4.splat(<f32>(1 / farW));
  let isMeasured = false;
  for (let y = spanTop; y < spanBottom; y++) {
    for (let x = leftOfSpan(y), right = rightOfSpan(y); x < right; x += 4) {
      const at = (<usize>(y * width + x)) << 2;
      const depth = inline.always(depthsAt(x, y));
      const shows = v128.and(f32x4.ge(depth, f32x4.pmax(v128.load(depths + at), furthest)), firstLanes(right - x));
      if (!v128.any_true(shows)) continue;
      if (!isMeasured) {
        setFootprint(x, y);
        useMipmaps();
        isMeasured = true;
      }
      const first = inline.always(attributesAt(x, y));
      const xs = f32x4.add(acrossOf(first), f32x4.mul(acrossOf(attributesPerX), f32x4(0, 1, 2, 3)));
      const ys = f32x4.add(downOf(first), f32x4.mul(downOf(attributesPerX), f32x4(0, 1, 2, 3)));
      inline.always(sampleDrape(pixels + at, f32x4.div(xs, depth), f32x4.div(ys, depth), shows));
    }
  }
}
