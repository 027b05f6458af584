/**
 * Breaks a label into lines and measures it, as MapLibre GL JS does. Most labels then lose to a collision, so single
 * glyphs are positioned later, in `textQuads`.
 */
import { ONE_EM } from '../fonts/glyph.js';
import { endsParagraph } from './bidi.js';
import { breakLines, isNewline } from './breaks.js';
import type { GlyphCluster } from './glyph-cluster.js';
import { type LabelText, NONE } from './label-text.js';
import type { Anchor, TextLine, Shaping, TextLayout } from './types.js';
import { toVertical } from './vertical.js';

const ALIGNMENTS: Record<Anchor, readonly [number, number]> = {
  center: [0.5, 0.5],
  left: [0, 0.5],
  right: [1, 0.5],
  top: [0.5, 0],
  bottom: [0.5, 1],
  'top-left': [0, 0],
  'top-right': [1, 0],
  'bottom-left': [0, 1],
  'bottom-right': [1, 1],
};

/** How far each cluster of the label at hand moves the pen. */
let advances = new Float64Array(256);

/** Where in a box an anchor lies, as fractions of its width and height. */
export function alignment(anchor: Anchor): readonly [number, number] {
  return ALIGNMENTS[anchor] ?? ALIGNMENTS.center;
}

/** A label with its clusters in the orientation, horizontal or vertical, that its layout asks for. */
export type OrientedLabel = Pick<Shaping, 'label' | 'layout' | 'clusters' | 'upright'>;

export function spacingOf({ label, layout }: OrientedLabel): number {
  return label.isCursive ? 0 : layout.letterSpacing * ONE_EM;
}

export const formatOf = ({ formats, sections }: LabelText, i: number): LabelText['formats'][number] =>
  formats[sections.length > 0 ? sections[i] : 0];

/** Font units per unit of a cluster. An image keeps its own size whatever the size of the text. */
export function scaleOf({ label, layout, clusters }: OrientedLabel, i: number): number {
  if (label.isUniform) return 1;
  return clusters[i].image ? ONE_EM / layout.size : formatOf(label, i).scale || 1;
}

/** The length of a cluster along its line, in its own units. */
export function lengthOf({ image, advance }: GlyphCluster, isUpright: boolean): number {
  return image ? (isUpright ? image.height : image.width) / image.pixelRatio : advance;
}

/** How far a cluster moves the pen, without letter spacing. Upright glyphs each get a square. */
export function stepOf(oriented: OrientedLabel, i: number): number {
  const cluster = oriented.clusters[i];
  const isUpright = oriented.upright.length > 0 && oriented.upright[i];
  return (isUpright && !cluster.image ? ONE_EM : lengthOf(cluster, isUpright)) * scaleOf(oriented, i);
}

/** Undefined if the label has nothing to show. */
export function shapeText(label: LabelText, layout: TextLayout): Shaping | undefined {
  const turned = layout.writing === 'horizontal' ? undefined : toVertical(label, layout.writing === 'vertical-line');
  const clusters = turned ? turned.clusters : label.clusters;
  const upright = turned ? turned.upright : NONE;
  const oriented = { label, layout, clusters, upright };

  let width = 0;
  let height = 0;
  let isEmpty = true;
  const ends = lineEnds(oriented);
  const lines = new Array<TextLine>(ends.length);
  for (let i = 0; i < ends.length; i++) {
    const line = measureLine(oriented, i > 0 ? ends[i - 1] : 0, ends[i]);
    lines[i] = line;
    width = Math.max(width, line.width);
    height += line.height;
    for (let at = line.start; isEmpty && at < line.end; at++) isEmpty = clusters[at].isMissing;
  }
  if (isEmpty) return undefined;

  const align = alignment(layout.anchor);
  const left = layout.offsetX * ONE_EM - align[0] * width;
  const top = layout.offsetY * ONE_EM - align[1] * height;
  return {
    left,
    top,
    right: left + width,
    bottom: top + height,
    lines,
    label,
    layout,
    clusters,
    upright,
  };
}

function lineEnds(oriented: OrientedLabel): number[] {
  const { label, layout, clusters } = oriented;
  const { isUniform, hasRightToLeft } = label;
  const spacing = spacingOf(oriented);
  const maxWidth = layout.maxWidth * ONE_EM;
  if (advances.length < clusters.length) advances = new Float64Array(clusters.length);
  let total = 0;
  let hasNewline = false;
  let hasParagraphs = false;
  for (let i = 0; i < clusters.length; i++) {
    const cluster = clusters[i];
    let length = cluster.advance;
    if (!isUniform)
      length = lengthOf(cluster, false) * (cluster.image ? ONE_EM / layout.nextSize : scaleOf(oriented, i));
    total += advances[i] = cluster.isMissing ? 0 : length + spacing;
    if (cluster.isSpace && isNewline(cluster.code)) hasNewline = true;
    if (hasRightToLeft && endsParagraph(cluster.code)) hasParagraphs = true;
  }
  const fits = !hasNewline && spacing >= 0 && total > 0 && total <= maxWidth;
  const ends = fits ? [clusters.length] : breakLines(clusters, advances, label.wordStarts, maxWidth);
  if (!hasParagraphs) return ends;
  for (let i = 0; i < clusters.length; i++)
    if (endsParagraph(clusters[i].code) && !ends.includes(i + 1)) ends.push(i + 1);
  return ends.sort((a, b) => a - b);
}

function measureLine(oriented: OrientedLabel, start: number, end: number): TextLine {
  const { label, layout, clusters, upright } = oriented;
  while (start < end && clusters[start].isSpace) start++;
  while (start < end && clusters[end - 1].isSpace) end--;

  const spacing = spacingOf(oriented);
  const isSimple = label.isUniform && upright.length === 0;
  let pen = 0;
  let scale = label.isUniform || start === end ? 1 : 0;
  let imageSize = 0;
  let isEmpty = true;
  for (let i = start; i < end; i++) {
    const cluster = clusters[i];
    if (!isSimple) scale = Math.max(scale, cluster.image ? 1 : scaleOf(oriented, i));
    if (cluster.isMissing) continue;
    isEmpty = false;
    pen += (isSimple ? cluster.advance : stepOf(oriented, i)) + spacing;
    if (cluster.image) imageSize = Math.max(imageSize, lengthOf(cluster, !upright[i]) * scaleOf(oriented, i));
  }
  const imageExcess = Math.max(0, imageSize - ONE_EM * scale);
  const height = layout.lineHeight * ONE_EM * scale + imageExcess;
  return { start, end, width: isEmpty ? 0 : pen - spacing, height, scale, imageExcess };
}
