import type { Budget } from '../../common/budget.js';
import { blame, countWork } from '../../common/meter.js';
import type { Layer } from '../../style/types.js';
import { selectFeatures } from '../select.js';
import type { Frame, Report } from '../types.js';
import { BucketContext } from './bucket-context.js';
import { type CandidateFinder, featuresNear } from './candidates.js';
import type { CellSpace } from './cell-space.js';
import type { Cell, LabelledFeatures } from './cells.js';
import { CommonLayout } from './common-layout.js';
import { SymbolLayout } from './layout.js';
import { LineFinder } from './line-finder.js';
import { PointFinder } from './point-finder.js';
import { SymbolShaper } from './shaper.js';

// Heap bytes, measured on city tiles.
const BASE_BYTES = 1500;
const CANDIDATE_BYTES = 900;
const FEATURE_BYTES = 40;
// In painted pixels.
const BUCKET_WORK = 30_000;
const FEATURE_WORK = 200;

/**
 * The candidates of one layer in one cell. A bucket does not depend on the camera, so it is cached and used for later
 * frames. It keeps its warnings, and reports them to every frame that uses it.
 */
export class Bucket {
  readonly layout: SymbolLayout;
  readonly finder: CandidateFinder;
  private readonly context: BucketContext;
  private readonly featureCount: number;
  /** The drawing that last paid for the candidates. Each feature counts as one at least. */
  private paidBy: Budget | undefined;

  /** Undefined if the layer has no features in the cell. */
  static of(layer: Layer, cell: Cell, frame: Frame): Bucket | undefined {
    blame(layer);
    const selection = selectFeatures(
      layer.filter?.usesCamera ? { ...layer, filter: undefined } : layer,
      cell,
      frame.context,
    );
    if (!selection) return undefined;
    const common = CommonLayout.of(layer, cell, frame);
    const near = featuresNear(cell, selection, common.rules);
    if (!near) return undefined;
    frame.budget.spend('labels', near.indices.length, layer);
    countWork(BUCKET_WORK + near.indices.length * FEATURE_WORK);
    return new Bucket(common, cell.space, near, frame.budget);
  }

  private constructor(common: CommonLayout, space: CellSpace, near: LabelledFeatures, budget: Budget) {
    this.context = new BucketContext(common);
    const layout = (this.layout = new SymbolLayout(common, this.context));
    const selection = layout.rules.placeOrder === 'key' ? bySortKey(near, layout) : near;
    const shaper = new SymbolShaper(layout, selection, this.context);
    this.finder = new (layout.rules.placement === 'point' ? PointFinder : LineFinder)(selection, shaper, space);
    this.featureCount = near.indices.length;
    this.paidBy = budget;
  }

  /**
   * Tells the bucket which frame is about to use it, so that all buckets of a frame ask a failing font server only
   * once.
   */
  enter({ budget }: Frame): void {
    if (this.paidBy !== budget)
      budget.spend('labels', Math.max(this.featureCount, this.finder.found.length), this.layout.layer);
    this.paidBy = this.context.drawing = budget;
  }

  get bytes(): number {
    return BASE_BYTES + this.finder.found.length * CANDIDATE_BYTES + this.featureCount * FEATURE_BYTES;
  }

  /** Set if glyphs failed to load, so that the bucket must not be kept. */
  get failure(): string | undefined {
    return this.context.failure;
  }

  warn(message: string): void {
    this.context.warn(message);
  }

  report(report: Report): void {
    const { warnings } = this.layout.common;
    for (let i = 0; i < warnings.length; i++) report.warn(warnings[i]);
    this.context.report(report);
  }
}

function bySortKey({ features, indices }: LabelledFeatures, layout: SymbolLayout): LabelledFeatures {
  const keyed = indices.map((index) => ({ index, key: layout.sortKey(features.feature(index)) }));
  return { features, indices: keyed.sort((a, b) => a.key - b.key).map(({ index }) => index) };
}
