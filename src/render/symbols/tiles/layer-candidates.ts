import type { Rect } from '../../../common/rect.js';
import type { PlacedTile } from '../../../tiles/cover.js';
import { EXTENT } from '../../../tiles/types.js';
import { envelopeNear } from '../anchors/polyline.js';
import type { Candidate } from '../candidates.js';
import { occupy, type Placement } from '../collision/choose.js';
import type { CollisionIndex } from '../collision/collision-index.js';
import { PixelBox, roundDown, roundUp } from '../pixel-box.js';
import { NO_SHIFTS, type ProjectedBucket } from '../projected-bucket.js';
import { Envelope, radiusOf } from '../rects.js';
import { keepsStandOff, standOffOf } from '../stand-off.js';
import { BoundsTable } from './bounds-table.js';
import type { Extent, Extents } from './extents.js';
import type { GroupPlan } from './plan.js';

/** Refers to one candidate, by its index in a queue. */
export interface CandidateRef {
  readonly candidates: LayerCandidates;
  readonly index: number;
}

const EVERYWHERE = PixelBox.everywhere();
const NO_CANDIDATES: readonly Candidate[] = [];

/** The candidates of one layer group in one cell, with the bounds and state of each. Positions are in world pixels. */
export class LayerCandidates {
  readonly rank: number;
  /** Those that have been found. Points are in the order of placement; candidates on lines come as they are needed. */
  queue: readonly Candidate[] = NO_CANDIDATES;
  /** Set for the candidates that are resolved and found room in their block. */
  readonly placements: (Placement | undefined)[] = [];
  /** A row for each candidate. */
  readonly table: BoundsTable;
  private readonly reach: number;
  private readonly extents: Extents;
  /** Where candidates that have not been found yet may reach, from the cell's corner. Undefined once there are none. */
  private unsearched: PixelBox | undefined = EVERYWHERE;
  /** How far labels may stand off their lines, in whole pixels; 0 if that is not known, and -1 until opened. */
  private standOff = -1;
  /** Around every `*-translate` of the group, in pixels. */
  private readonly shifts: Rect;
  private readonly wholeShifts: PixelBox;
  /** Cell units in a pixel: a power of two. */
  private readonly units: number;

  constructor(
    readonly projected: ProjectedBucket,
    readonly cell: PlacedTile,
    { rank, group, reach, extents }: GroupPlan,
    /** Shared by all layers of a cell. */
    readonly collisionIndex: CollisionIndex<CandidateRef>,
  ) {
    const { projection } = projected;
    this.rank = rank;
    this.reach = reach;
    this.extents = extents;
    this.table = new BoundsTable(roundDown(projection.x(0, 0, 1)), roundDown(projection.y(0, 0, 1)));
    this.units = Math.round(projection.unitsPerPixel);
    const shifts = projected.translations(group);
    this.shifts = shifts === NO_SHIFTS ? NO_SHIFTS : new Envelope().addRect(shifts, 1 / this.units);
    this.wholeShifts = shifts === NO_SHIFTS ? NO_SHIFTS : PixelBox.around(this.shifts);
  }

  /** Finds at least the candidates that may touch a box or paint in it, and their bounds. May throw `Pending`. */
  open(box: PixelBox): void {
    const { projected, table } = this;
    if (!this.unsearched?.meets(box, table.left, table.top)) return;
    if (this.standOff < 0) this.findStandOff();
    const { finder } = projected.bucket;
    finder.find(this.standOff > 0 ? this.inCell(box, this.standOff) : undefined);
    if (table.length === 0) this.queue = projected.rules.placement === 'point' ? projected.queue() : finder.found;

    const { queue } = this;
    let extent: Extent | undefined;
    let isOversized = false;
    for (let i = table.length, first = i; i < queue.length; i++) {
      const { label } = queue[i];
      if (i === first || label !== queue[i - 1].label) {
        extent = this.extents.estimate(projected, label);
        isOversized = this.isOutOfReach(extent) || (this.standOff > 0 && !keepsStandOff(label));
      }
      this.setBounds(i, extent);
      this.placements.push(undefined);
      if (isOversized) this.dropOversized(i);
    }
    if (finder.waiting === 0) this.unsearched = undefined;
  }

  /** The column of pixels that a candidate's anchor lies in. */
  x(index: number): number {
    return this.table.left + Math.floor(this.queue[index].x / this.units);
  }

  y(index: number): number {
    return this.table.top + Math.floor(this.queue[index].y / this.units);
  }

  resolve(index: number, placement: Placement | undefined): void {
    this.table.setResolved(index);
    this.placements[index] = placement;
    if (placement) occupy(this.collisionIndex, this.projected.rules, placement, { candidates: this, index });
    else this.queue[index].label.release();
  }

  /**
   * Replaces a candidate's estimated bounds by measured ones. Other decisions have relied on the estimate, so a label
   * that turns out larger is left out. May throw `Pending`.
   */
  measure(index: number): void {
    const extent = this.extents.measure(this.projected, this.queue[index].label);
    const fits = this.setBounds(index, extent);
    if (!fits || this.isOutOfReach(extent)) this.dropOversized(index);
  }

  /** A quick test to make before `open` and `nextCompetitor`. */
  mayCompeteIn(box: PixelBox): boolean {
    const { table } = this;
    return table.mayCompeteIn(box) || this.unsearched?.meets(box, table.left, table.top) === true;
  }

  private findStandOff(): void {
    const standOff = standOffOf(this.projected) + radiusOf(this.shifts);
    this.standOff = standOff < this.reach ? roundUp(standOff) : 0;
    if (this.standOff === 0 || this.projected.rules.placement !== 'line') return;
    const far = EXTENT / this.units + this.standOff;
    this.unsearched = new PixelBox(-this.standOff, -this.standOff, far, far);
  }

  /** Without an extent, stores the furthest that any label may reach. Returns false if the bounds have grown. */
  private setBounds(index: number, extent: Extent | undefined): boolean {
    const { wholeShifts: shifts, units, standOff } = this;
    const candidate = this.queue[index];
    const x = Math.floor(candidate.x / units);
    const y = Math.floor(candidate.y / units);
    // One pixel more covers the rounding of boxes to cell units, and another that of the anchor.
    const bounds = new PixelBox(
      x - this.limited(extent && 0 - extent.left - shifts.left) - 1,
      y - this.limited(extent && 0 - extent.top - shifts.top) - 1,
      x + this.limited(extent && extent.right + shifts.right) + 2,
      y + this.limited(extent && extent.bottom + shifts.bottom) + 2,
    );
    if (standOff > 0 && standOff < x - bounds.left) {
      const near = envelopeNear(candidate, Math.max(x - bounds.left, bounds.right - x) * units);
      bounds.left = Math.max(bounds.left, roundDown(near.left / units) - standOff);
      bounds.top = Math.max(bounds.top, roundDown(near.top / units) - standOff);
      bounds.right = Math.min(bounds.right, roundUp(near.right / units) + standOff);
      bounds.bottom = Math.min(bounds.bottom, roundUp(near.bottom / units) + standOff);
    }
    return this.table.set(index, bounds, this.limited(extent ? extent.inkMargin : 0), extent?.exact !== undefined);
  }

  /** A box and a margin around it, in cell units. */
  private inCell(box: PixelBox, margin: number): PixelBox {
    const { units } = this;
    const { left, top } = this.table;
    return new PixelBox(
      (box.left - margin - left) * units,
      (box.top - margin - top) * units,
      (box.right + margin - left) * units,
      (box.bottom + margin - top) * units,
    );
  }

  private limited(distance: number | undefined): number {
    return distance !== undefined && distance < this.reach ? distance : this.reach;
  }

  private isOutOfReach(extent: Extent | undefined): boolean {
    if (!extent?.exact) return false;
    const { left, top, right, bottom, inkMargin } = extent.exact;
    const { shifts } = this;
    const reach = Math.max(-left - shifts.left, -top - shifts.top, right + shifts.right, bottom + shifts.bottom);
    return !(reach + inkMargin <= this.reach);
  }

  private dropOversized(index: number): void {
    const { bucket } = this.projected;
    bucket.warn(
      `Layer "${bucket.layout.layer.id}" has a label that is too large for tiles, and is left out. ` +
        `A label may reach ${this.reach} pixels from its anchor, and its letters may be about an em wide.`,
    );
    this.resolve(index, undefined);
  }
}
