import type { Frame, Report } from '../../types.js';
import { Bucket } from '../bucket.js';
import { CellProjection } from '../cell-projection.js';
import type { Cell } from '../cells.js';
import { CollisionIndex } from '../collision/collision-index.js';
import { PixelBox } from '../pixel-box.js';
import { ProjectedBucket } from '../projected-bucket.js';
import { type CandidateRef, LayerCandidates } from './layer-candidates.js';
import type { GroupPlan } from './plan.js';

/** Heap bytes for the collision index, and for what `LayerCandidates` stores about each candidate. */
const BASE_BYTES = 2500;
const CANDIDATE_BYTES = 100;

/** The candidates of all layers in one cell at one zoom, and the decisions made so far. It is cached between tiles. */
export class CellLabels {
  /** In the order of placement. */
  readonly layers: LayerCandidates[] = [];
  /** In the world's pixels. */
  readonly area: PixelBox;
  readonly collisionIndex: CollisionIndex<CandidateRef>;
  /** Set if something was decided here while data was missing. */
  failure: string | undefined = undefined;

  constructor(
    readonly cell: Cell,
    /** Its key in the label cache. */
    readonly key: string,
    groups: readonly GroupPlan[],
    frame: Frame,
  ) {
    const { zoom } = frame.camera;
    const projection = CellProjection.ofWorld(zoom, cell);
    const side = 512 * 2 ** (zoom - cell.z);
    const [left, top] = [cell.x * side, cell.y * side];
    this.area = PixelBox.around({ left, top, right: left + side, bottom: top + side });
    this.collisionIndex = new CollisionIndex(this.area);
    for (let i = 0; i < groups.length; i++) {
      const bucket = Bucket.of(groups[i].group[0], cell, frame);
      if (!bucket) continue;
      const projected = new ProjectedBucket(bucket, projection, frame.camera);
      this.layers.push(new LayerCandidates(projected, cell, groups[i], this.collisionIndex));
    }
  }

  get bytes(): number {
    const { layers } = this;
    let bytes = BASE_BYTES;
    for (let i = 0; i < layers.length; i++)
      bytes += layers[i].projected.bucket.bytes + layers[i].queue.length * CANDIDATE_BYTES;
    return bytes;
  }

  /** Its own failure, or that of any bucket. */
  findFailure(): string | undefined {
    let { failure } = this;
    for (let i = 0; i < this.layers.length; i++) failure ??= this.layers[i].projected.bucket.failure;
    return failure;
  }

  enter(frame: Frame): void {
    for (let i = 0; i < this.layers.length; i++) this.layers[i].projected.bucket.enter(frame);
  }

  report(report: Report): void {
    for (let i = 0; i < this.layers.length; i++) this.layers[i].projected.bucket.report(report);
    if (this.failure) report.degrade(this.failure);
  }
}
