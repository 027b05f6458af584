import { OverBudget, type Payer } from '../../../common/budget.js';
import { messageOf, TilepressError } from '../../../common/errors.js';
import { countWork } from '../../../common/meter.js';
import type { Rect } from '../../../common/rect.js';
import { boundsTest, type PlacedTile } from '../../../tiles/cover.js';
import type { Frame } from '../../types.js';
import { labelCache } from '../cache.js';
import { type Cell, type CellSource, lastCellZoom, sharingReads, loadCell } from '../cells.js';
import { Pending, placing } from '../pending.js';
import { PixelBox } from '../pixel-box.js';
import type { LabelReach } from '../reach.js';
import { intersects } from '../rects.js';
import { CellLabels } from './cell-labels.js';
import type { SourcePlan, TilePlan } from './plan.js';

/** A cell's labels in one copy of the world. */
export interface WrappedCell {
  readonly labels: CellLabels;
  readonly wrap: number;
}

/** The cells of one source. */
interface Grid {
  readonly plan: SourcePlan;
  readonly source: CellSource;
  readonly payer: Payer;
  readonly z: number;
  readonly across: number;
  /** A cell's side in pixels. */
  readonly side: number;
  /** By row and wrapped column; undefined where the source has nothing. */
  readonly loaded: Map<number, CellLabels | undefined>;
}

/** Loads the cells that one tile needs, as it comes to need them. Boxes are in world pixels. */
export class CellLoader {
  readonly worldSize: number;
  readonly reach: LabelReach;
  private readonly grids: Grid[];
  private readonly loaded: CellLabels[] = [];
  /** The side of the smallest cells. */
  private readonly side: number;
  /** The answers so far, by the columns and rows of the smallest cells. Most labels of a tile ask for the same few. */
  private readonly known: { readonly range: PixelBox; readonly cells: readonly WrappedCell[] }[] = [];
  private failure: string | undefined = undefined;

  constructor(
    private readonly frame: Frame,
    { reach, sources }: TilePlan,
    private readonly picture: Rect,
  ) {
    const { zoom, worldSize } = frame.camera;
    this.worldSize = worldSize;
    this.reach = reach;
    this.grids = sources.map((plan) => {
      const { id, source } = plan;
      const z = Math.min(Math.max(0, Math.floor(zoom)), lastCellZoom(source, zoom));
      const payer = frame.budget.forSource(id);
      return {
        plan,
        source: sharingReads(source),
        payer,
        z,
        across: 2 ** z,
        side: worldSize / 2 ** z,
        loaded: new Map(),
      };
    });
    this.side = Math.min(...this.grids.map(({ side }) => side));
  }

  /** The cells that overlap a box, not counting its right and bottom edge. */
  async loadCells(box: Rect): Promise<WrappedCell[]> {
    await this.load(box);
    return this.cellsIn(box);
  }

  /**
   * The cells whose labels may collide with a footprint; with a block, only those that overlap it. Throws `Pending` if
   * any has to be loaded.
   */
  cellsAround(footprint: Rect, block?: PixelBox): readonly WrappedCell[] {
    const { side, known } = this;
    const { search } = this.reach;
    let left = footprint.left - search;
    let top = footprint.top - search;
    let right = footprint.right + search;
    let bottom = footprint.bottom + search;
    if (block) {
      if (left < block.left) left = block.left;
      if (top < block.top) top = block.top;
      if (right > block.right) right = block.right;
      if (bottom > block.bottom) bottom = block.bottom;
    }
    const west = Math.floor(left / side);
    const north = Math.floor(top / side);
    const east = Math.ceil(right / side);
    const south = Math.ceil(bottom / side);
    countWork(50 + known.length * 4);
    for (let i = known.length - 1; i >= 0; i--) {
      const { range, cells } = known[i];
      if (range.left === west && range.top === north && range.right === east && range.bottom === south) return cells;
    }
    const cells = this.cellsIn({ left, top, right, bottom });
    known.push({ range: new PixelBox(west + 0, north + 0, east + 0, south + 0), cells });
    return cells;
  }

  private cellsIn(box: Rect): WrappedCell[] {
    const cells: WrappedCell[] = [];
    for (const grid of this.grids) {
      eachCell(grid, box, (key, wrap) => {
        const labels = grid.loaded.get(key);
        if (labels) cells.push({ labels, wrap });
        else if (!grid.loaded.has(key)) throw new Pending(this.load(box));
      });
    }
    return cells;
  }

  /**
   * If any data was missing, marks every loaded cell as failed. Other tiles may use the same cells while this one
   * waits, and must not trust decisions that were made without that data.
   */
  spreadFailure(): void {
    const { loaded } = this;
    for (let i = 0; i < loaded.length; i++) this.failure ??= loaded[i].findFailure();
    if (this.failure) for (const labels of loaded) labels.failure = this.failure;
  }

  /** Reports what went wrong, and caches the cells for the next tile unless they are marked as failed. */
  close(): void {
    if (this.failure) this.frame.degrade(this.failure);
    for (const labels of this.loaded) {
      labels.report(this.frame);
      if (labels.failure) labelCache.delete(labels.cell.data, labels.key);
      else labelCache.set(labels.cell.data, labels.key, labels, labels.bytes);
    }
  }

  private async load(box: Rect): Promise<void> {
    const { zoom } = this.frame.camera;
    const loads: Promise<unknown>[] = [];
    const wanted = this.grids.map((grid) => {
      const { z, across, loaded, payer, source } = grid;
      const isInBounds = boundsTest(source.info);
      const places = new Map<number, PlacedTile>();
      eachCell(grid, box, (key) => {
        if (loaded.has(key)) return;
        const place = {
          z,
          x: key % across,
          y: Math.floor(key / across),
          wrap: 0,
          layoutZoom: Math.max(z, Math.floor(zoom)),
        };
        if (z >= source.info.minzoom && isInBounds(z, place.x, place.y)) places.set(key, place);
        else loaded.set(key, undefined);
      });
      payer.budget.spend('tiles', places.size, payer.spender);
      return places;
    });
    this.grids.forEach((grid, i) => {
      wanted[i].forEach((place, key) => loads.push(this.loadAt(grid, place, key)));
    });
    await Promise.all(loads);
  }

  /** A tile that cannot be read fails the picture only if it is in view. Otherwise some labels may be missing. */
  private async loadAt(grid: Grid, place: PlacedTile, key: number): Promise<void> {
    let labels: CellLabels | undefined;
    try {
      const cell = await loadCell(grid.source, place, grid.payer);
      labels = cell && this.labelsOf(cell, grid);
    } catch (error) {
      const { side } = grid;
      const [left, top] = [place.x * side, place.y * side];
      const inView = intersects(this.picture, {
        left: left + 1,
        top: top + 1,
        right: left + side - 1,
        bottom: top + side - 1,
      });
      if (inView || error instanceof OverBudget || !(error instanceof TilepressError)) throw error;
      this.failure ??= `Labels from a neighbouring tile are missing. ${messageOf(error)}`;
    }
    grid.loaded.set(key, labels);
    if (labels) this.loaded.push(labels);
  }

  private labelsOf(cell: Cell, { plan, payer }: Grid): CellLabels {
    const key = `${cell.x}/${cell.y} ${plan.key}`;
    const labels =
      labelCache.get<CellLabels>(cell.data, key) ??
      placing(payer.budget, payer.spender, () => new CellLabels(cell, key, plan.groups, this.frame));
    labels.enter(this.frame);
    return labels;
  }
}

/** Visits the cells that overlap a box, not counting its right and bottom edge. `key` is that of `Grid.loaded`. */
function eachCell({ across, side }: Grid, box: Rect, visit: (key: number, wrap: number) => void): void {
  const lastColumn = Math.ceil(box.right / side) - 1;
  const lastRow = Math.min(across, Math.ceil(box.bottom / side)) - 1;
  for (let column = Math.floor(box.left / side); column <= lastColumn; column++) {
    const wrap = Math.floor(column / across) + 0;
    for (let row = Math.max(0, Math.floor(box.top / side)); row <= lastRow; row++)
      visit(row * across + column - wrap * across, wrap);
  }
}
