import { countWork } from '../../common/meter.js';
import type { Rect } from '../../common/rect.js';
import type { PlacedTile } from '../../tiles/cover.js';
import { EXTENT, type Shapes } from '../../tiles/types.js';
import type { LineList } from './anchors/line-list.js';
import { PixelBox, roundDown, roundUp } from './pixel-box.js';

/** Where `near` gathers its answer, for all but the largest layers. */
const gathered = new Uint32Array(2 ** 12);

/** Takes coordinates from a cell's data tile to the cell. */
export class CellSpace {
  /** True if the cell is only a part of its data tile. */
  readonly isPart: boolean;
  /** How many times the cell is enlarged at its layout zoom. */
  readonly overscale: number;
  private readonly scale: number;
  private readonly left: number;
  private readonly top: number;

  /** @param depth How many levels the cell lies below its data tile. */
  constructor({ x, y, z, layoutZoom }: PlacedTile, depth: number) {
    this.isPart = depth > 0;
    this.overscale = Math.round(2 ** (layoutZoom - z));
    this.scale = Math.round(2 ** depth);
    this.left = (x % this.scale) * EXTENT;
    this.top = (y % this.scale) * EXTENT;
  }

  /** The features among `indices` whose boxes come within `margin` cell units of the cell. */
  near(indices: Uint32Array, boxes: Int16Array, margin: number): number[] {
    countWork(indices.length * 4);
    const { left, top, right, bottom } = this.toSource(
      new PixelBox(0 - margin, 0 - margin, EXTENT + margin, EXTENT + margin),
    );
    const found = indices.length <= gathered.length ? gathered : new Uint32Array(indices.length);
    let count = 0;
    for (let k = 0; k < indices.length; k++) {
      const i = indices[k] * 4;
      if (boxes[i] <= right && boxes[i + 2] >= left && boxes[i + 1] <= bottom && boxes[i + 3] >= top)
        found[count++] = i >> 2;
    }
    const near = new Array<number>(count);
    for (let k = 0; k < count; k++) near[k] = found[k];
    return near;
  }

  /** A box of cell units in those of the data tile, rounded so that it compares with whole units as it did before. */
  toSource(box: Rect): PixelBox {
    const { scale, left, top } = this;
    return new PixelBox(
      roundUp((box.left + left) / scale),
      roundUp((box.top + top) / scale),
      roundDown((box.right + left) / scale),
      roundDown((box.bottom + top) / scale),
    );
  }

  x(value: number): number {
    return value * this.scale - this.left;
  }

  y(value: number): number {
    return value * this.scale - this.top;
  }

  /**
   * Adds the lines or rings of a feature to a list.
   * @param near From `toSource`. The ends of a line that stay away from this box are left out.
   */
  addLines(lines: LineList, shapes: Shapes, feature: number, owner: number, near?: PixelBox): void {
    const { scale, left, top } = this;
    const { coords, firstPart, firstVertex } = shapes;
    const lastPart = firstPart[feature + 1];
    const parts = lastPart - firstPart[feature];
    const length = 2 * (firstVertex[lastPart] - firstVertex[firstPart[feature]]);
    // Clipping and measuring the lines are counted here too.
    countWork(parts * 100 + length * 75);
    lines.reserve(parts, length);
    const out = lines.coords;
    let end = lines.starts[lines.count];
    for (let part = firstPart[feature]; part < lastPart; part++) {
      let from = 2 * firstVertex[part];
      let to = 2 * firstVertex[part + 1];
      while (near && to - from >= 4 && isAway(coords, from, near)) from += 2;
      while (near && to - from >= 4 && isAway(coords, to - 4, near)) to -= 2;
      if (to - from < 4) continue;
      for (let i = from; i < to; i += 2) {
        out[end++] = coords[i] * scale - left;
        out[end++] = coords[i + 1] * scale - top;
      }
      lines.close(owner, end);
    }
  }
}

/** True if the segment that starts at an index lies wholly to one side of a box. */
function isAway(coords: Int16Array, i: number, { left, top, right, bottom }: PixelBox): boolean {
  if ((coords[i] < left && coords[i + 2] < left) || (coords[i] > right && coords[i + 2] > right)) return true;
  return (coords[i + 1] < top && coords[i + 3] < top) || (coords[i + 1] > bottom && coords[i + 3] > bottom);
}
