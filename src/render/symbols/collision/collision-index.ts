import { countWork, oweWork } from '../../../common/meter.js';
import type { Rect } from '../../../common/rect.js';
import { PixelBox } from '../pixel-box.js';
import type { Overlap } from '../rules.js';
import type { Footprint } from './footprint.js';

/** A square is at least two to this power of CSS pixels wide: about a label's length. */
const SQUARE_BITS = 7;
const MAX_SQUARES_ACROSS = 128;

interface Obstacle<T> {
  readonly footprint: Footprint;
  readonly owner: T;
}

/** The footprints of placed symbols, in a grid over an area. What lies outside it goes to the squares at its edge. */
export class CollisionIndex<T> {
  private readonly area: PixelBox;
  private readonly bits: number;
  private readonly columns: number;
  /** Around all footprints, from the area's corner. */
  private readonly taken = new PixelBox();
  /**
   * Two lists for each square: the footprints that nothing may overlap, then those that cooperative symbols may. Empty
   * until there is a footprint.
   */
  private lists: (Obstacle<T>[] | undefined)[] = [];

  constructor(area: Rect) {
    const { left, top, right, bottom } = (this.area = PixelBox.around(area));
    const side = Math.max(right - left, bottom - top);
    this.bits = Math.max(SQUARE_BITS, Math.ceil(Math.log2(side / MAX_SQUARES_ACROSS)));
    this.columns = this.column(right) + 1;
  }

  add(footprint: Footprint, overlap: Overlap, owner: T): void {
    const { area, columns } = this;
    const { left, top, right, bottom } = footprint.box;
    if (this.lists.length === 0)
      this.lists = new Array<undefined>(2 * columns * (this.row(area.bottom) + 1)).fill(undefined);
    this.taken.add(left - area.left, top - area.top, right - area.left, bottom - area.top);
    const obstacle = { footprint, owner };
    const kind = overlap === 'never' ? 0 : 1;
    const first = this.column(left);
    const last = this.column(right);
    for (let row = this.row(top), end = this.row(bottom); row <= end; row++) {
      oweWork((last - first + 1) * 120);
      for (let i = 2 * (row * columns + first) + kind; i < 2 * (row * columns + last + 1); i += 2) {
        const list = this.lists[i];
        if (list) list.push(obstacle);
        else this.lists[i] = [obstacle];
      }
    }
  }

  /** True if a footprint collides with a placed symbol. `filter` chooses which placed symbols to consider. */
  collides(footprint: Footprint, overlap: Overlap, filter?: { counts(owner: T): boolean }): boolean {
    const { box } = footprint;
    if (overlap === 'always' || !this.taken.meets(box, this.area.left, this.area.top)) return false;
    const step = overlap === 'never' ? 1 : 2;
    const first = this.column(box.left);
    const last = this.column(box.right);
    for (let row = this.row(box.top), end = this.row(box.bottom); row <= end; row++) {
      const start = row * this.columns;
      countWork((last - first + 1) * 4);
      for (let i = 2 * (start + first); i < 2 * (start + last + 1); i += step) {
        const list = this.lists[i];
        if (!list) continue;
        countWork(list.length * 6);
        for (let k = 0; k < list.length; k++) {
          if (list[k].footprint.overlaps(footprint) && (!filter || filter.counts(list[k].owner))) return true;
        }
      }
    }
    return false;
  }

  private column(x: number): number {
    const { left, right } = this.area;
    return (x < left ? 0 : (x < right ? x : right - 1) - left) >> this.bits;
  }

  private row(y: number): number {
    const { top, bottom } = this.area;
    return (y < top ? 0 : (y < bottom ? y : bottom - 1) - top) >> this.bits;
  }
}
