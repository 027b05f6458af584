/** How far the labels of a line layer may stand off their lines. A line further than this from a box is no concern of it. */
import { ONE_EM } from '../../fonts/glyph.js';
import { norm } from './anchors/polyline.js';
import type { Label } from './label.js';
import { measureBounds } from './label-bounds.js';
import type { SymbolLayout } from './layout.js';
import { LineFinder } from './line-finder.js';
import type { ProjectedBucket } from './projected-bucket.js';
import { radiusOf } from './rects.js';
import type { Icon } from './shaped.js';

/** In ems. The middle of each glyph cluster lies on the line, and at a bend its ends leave it. */
const WIDEST_CLUSTER = 6;
/** In CSS pixels, for the rounding of anchors and boxes. */
const SLACK = 2;

/**
 * In CSS pixels on a flat map, for footprints and ink alike, and without `*-translate`. It is Infinity where only
 * shaped text could tell. It holds for the labels that are still waiting.
 */
export function standOffOf(projected: ProjectedBucket): number {
  const { finder, layout } = projected.bucket;
  if (!(finder instanceof LineFinder)) return Infinity;
  if (!layout.hasText) return iconStandOff(projected, finder.waitingLabels(hasOneIcon(layout) ? 1 : Infinity));
  const { text, textPadding } = projected.rules;
  const style = layout.common.textStyle;
  if (!style || layout.hasIcon || !text.followsLine || !finder.hasSlimText || style.rotate !== 0) return Infinity;
  const { offsetY, letterSpacing, lineHeight, nextSize } = style.horizontal;
  if (offsetY !== 0 || letterSpacing < 0) return Infinity;
  // Text is never drawn larger than `nextSize` unless its size depends on the feature, and then it is not uniform.
  return norm(WIDEST_CLUSTER / 2, Math.abs(lineHeight) + 1) * Math.abs(nextSize) + textPadding + SLACK;
}

/** False if a label's text stands further off its line than `standOffOf` allows for. */
export function keepsStandOff(label: Label): boolean {
  const clusters = label.text()?.shaping.clusters ?? [];
  for (let i = 0; i < clusters.length; i++) if (clusters[i].advance > WIDEST_CLUSTER * ONE_EM) return false;
  return true;
}

const hasOneIcon = ({ common }: SymbolLayout): boolean =>
  common.iconStyle !== undefined && common.image.isFeatureConstant;

function iconStandOff(projected: ProjectedBucket, labels: readonly Label[]): number {
  let standOff = 0;
  let last: Icon | undefined;
  for (let i = 0; i < labels.length; i++) {
    // Features share an icon only if they also share its size.
    const icon = labels[i].plainIcon();
    if (icon === last) continue;
    last = icon;
    const bounds = measureBounds(projected, labels[i]);
    standOff = Math.max(standOff, radiusOf(bounds) + bounds.inkMargin);
  }
  return standOff + SLACK;
}
