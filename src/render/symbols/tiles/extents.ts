/** Label bounds in whole pixels, which is how the candidates of a tile are compared. */
import type { Label } from '../label.js';
import { countLines, estimateText, iconBounds, type LabelBounds, measureBounds } from '../label-bounds.js';
import { roundDown, roundUp } from '../pixel-box.js';
import type { ProjectedBucket } from '../projected-bucket.js';
import type { Icon } from '../shaped.js';

/** A box around a label's anchor that holds every footprint that the label may have. */
export class Extent {
  constructor(
    readonly left: number,
    readonly top: number,
    readonly right: number,
    readonly bottom: number,
    /** How far beyond the box the label may paint. */
    readonly inkMargin: number,
    /** Set if the label has been measured, and not only estimated. */
    readonly exact: LabelBounds | undefined,
  ) {}

  static of(bounds: LabelBounds, isExact: boolean): Extent {
    const { left, top, right, bottom, inkMargin } = bounds;
    const exact = isExact ? bounds : undefined;
    return new Extent(roundDown(left), roundDown(top), roundUp(right), roundUp(bottom), roundUp(inkMargin), exact);
  }

  /** Widens an estimate to hold another extent too. */
  with(other: Extent): Extent {
    const { left, top, right, bottom, inkMargin } = this;
    const holdsOther = left <= other.left && top <= other.top && right >= other.right && bottom >= other.bottom;
    if (holdsOther && inkMargin >= other.inkMargin) return this;
    return new Extent(
      left < other.left ? left : other.left,
      top < other.top ? top : other.top,
      right > other.right ? right : other.right,
      bottom > other.bottom ? bottom : other.bottom,
      Math.max(inkMargin, other.inkMargin),
      undefined,
    );
  }
}

/** Estimates are remembered for texts with fewer characters and lines than this. */
const SHORT = 64;

/** Finds the extents of a layer's labels on the tiles of one zoom, and remembers those that many labels share. */
export class Extents {
  /** Features share an icon only if they also share its size. */
  private readonly icons = new Map<Icon, Extent>();
  /** If all features have one text style: the estimates by length and number of lines. */
  private readonly texts = new Map<number, Extent>();

  /** From the shaped text. May throw `Pending`. */
  measure(projected: ProjectedBucket, label: Label): Extent {
    return Extent.of(measureBounds(projected, label), true);
  }

  /**
   * An extent that is at least as large as the measured one, from a count of the letters, so that the text need not be
   * shaped. Undefined if the count tells too little. May throw `Pending`.
   */
  estimate(projected: ProjectedBucket, label: Label): Extent | undefined {
    const { rules, bucket } = projected;
    const { layout } = bucket;
    if (rules.placement !== 'point' && layout.hasText) return this.measure(projected, label);
    const content = layout.text(label.feature);
    const icon = label.plainIcon();
    if (!content) return icon ? this.ofIcon(projected, label, icon) : this.measure(projected, label);
    const extent = rules.fit || typeof content !== 'string' ? undefined : this.ofText(projected, label, content);
    return extent && icon ? extent.with(this.ofIcon(projected, label, icon)) : extent;
  }

  private ofText(projected: ProjectedBucket, label: Label, text: string): Extent | undefined {
    const { layout } = projected.bucket;
    const style = layout.textStyle(label.feature);
    const lines = style.vertical || style.horizontal.letterSpacing < 0 ? undefined : countLines(text);
    if (lines === undefined) return undefined;
    const known = this.texts;
    const key = layout.common.textStyle && text.length < SHORT && lines < SHORT ? text.length * SHORT + lines : -1;
    let extent = known.get(key);
    if (extent) return extent;
    extent = Extent.of(estimateText(projected, label, text.length, lines), false);
    if (key >= 0) known.set(key, extent);
    return extent;
  }

  private ofIcon(projected: ProjectedBucket, label: Label, icon: Icon): Extent {
    let extent = this.icons.get(icon);
    if (extent) return extent;
    extent = Extent.of(iconBounds(projected, label, icon), true);
    if (projected.bucket.layout.common.iconStyle) this.icons.set(icon, extent);
    return extent;
  }
}
