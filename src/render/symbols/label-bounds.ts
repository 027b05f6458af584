import type { Rect } from '../../common/rect.js';
import { ONE_EM } from '../../fonts/glyph.js';
import { alignment } from '../../text/shape.js';
import { shiftOf } from './collision/choose.js';
import type { Label } from './label.js';
import type { TextStyle } from './styles.js';
import type { ProjectedBucket } from './projected-bucket.js';
import { Envelope, grown, radiusOf, turned } from './rects.js';
import { type Icon, overhang } from './shaped.js';

/** A rectangle in CSS pixels around a label's anchor. It holds every footprint that the label may have on a tile. */
export class LabelBounds extends Envelope {
  /** How far beyond the rectangle the label may paint. */
  inkMargin = 2;

  constructor() {
    super();
    this.addPoint(0, 0);
  }
}

// In ems. No ordinary font has wider letters on average; the rest is for short texts such as "WW".
const WIDEST_LETTER = 1.1;
const EXTRA_WIDTH = 2;

/** A label's bounds, from its shaped text. May throw `Pending`. */
export function measureBounds(projected: ProjectedBucket, label: Label): LabelBounds {
  const bounds = new LabelBounds();
  const text = label.text();
  for (let turn = 0; turn <= (text?.vertical ? 90 : 0); turn += 90) {
    const isVertical = turn > 0;
    const icon = label.icon(isVertical);
    const shaping = text && ((isVertical && text.vertical) || text).shaping;
    if (icon) addIcon(bounds, projected, label, icon, projected.rules.fit ? turn : 0);
    if (!text || !shaping) continue;
    const size = addText(bounds, projected, label, text.style, shaping, turn);
    bounds.inkMargin = Math.max(bounds.inkMargin, size * overhang(text, projected.rules.text.followsLine));
  }
  const image = projected.rules.fit && label.plainIcon();
  if (image) {
    // The fixed parts of a stretched image do not shrink to fit. With a variable anchor, the image moves with the text.
    bounds.inkMargin += 2 * iconRadius(projected, label, image);
    const frames = text?.style.anchorOffsets ? [label.icon(false), label.icon(true)] : [];
    bounds.addRect(grown(bounds, Math.max(0, ...frames.map((frame) => iconRadius(projected, label, frame ?? image)))));
  }
  return bounds;
}

/** The bounds of a label that has only this icon. */
export function iconBounds(projected: ProjectedBucket, label: Label, icon: Icon): LabelBounds {
  const bounds = new LabelBounds();
  addIcon(bounds, projected, label, icon, 0);
  return bounds;
}

/** The most lines that a text can be broken into. Undefined if its length does not tell how wide it is. */
export function countLines(text: string): number | undefined {
  let lines = 1;
  for (let i = 0; i < text.length; i++) {
    const code = text.charCodeAt(i);
    const isLatin = (code | 0x20) >= 0x61 && (code | 0x20) <= 0x7a;
    if (isLatin || (code >= 0xc0 && code < 0x530) || (code >= 0x5d0 && code < 0x5eb) || (code >= 0x620 && code < 0x6d6))
      continue;
    // Past those alphabets, Hebrew and Arabic, only punctuation and East Asian scripts keep to an em a character.
    if (code >= 0x530 && !(code >= 0x2010 && code < 0x2028) && !isEastAsian(code)) return undefined;
    lines += code < 0x80 && code !== 0x28 ? 1 : 2;
  }
  return lines;
}

/** With the full-width forms of punctuation. */
const isEastAsian = (code: number): boolean => (code >= 0x3000 && code < 0xd7b0) || (code > 0xff00 && code < 0xffa0);

/** The bounds of plain, horizontal text that is as wide as if on one line, and as tall as `countLines` allows. */
export function estimateText(projected: ProjectedBucket, label: Label, length: number, lines: number): LabelBounds {
  const style = projected.bucket.layout.textStyle(label.feature);
  const layout = style.horizontal;
  const width = length * (WIDEST_LETTER + layout.letterSpacing) + EXTRA_WIDTH;
  const height = lines * layout.lineHeight;
  const [alignX, alignY] = alignment(layout.anchor);
  const left = (layout.offsetX - alignX * width) * ONE_EM;
  const top = (layout.offsetY - alignY * height) * ONE_EM;
  const bounds = new LabelBounds();
  addText(
    bounds,
    projected,
    label,
    style,
    { left, top, right: left + width * ONE_EM, bottom: top + height * ONE_EM },
    0,
  );
  return bounds;
}

/** Returns the larger of the text's drawn and reserved size. */
function addText(
  bounds: LabelBounds,
  projected: ProjectedBucket,
  label: Label,
  style: TextStyle,
  box: Rect,
  turn: number,
): number {
  const size = Math.max(projected.textSize(label.feature), style.horizontal.nextSize);
  const { textPadding, text } = projected.rules;
  const scale = size / ONE_EM;
  bounds.inkMargin = Math.max(bounds.inkMargin, size);
  if (text.followsLine) {
    // The line may bend any way.
    const along = Math.max(-box.left, box.right);
    const across = Math.max(-box.top, box.bottom, ONE_EM / 2);
    addSquare(bounds, (along + across) * scale + textPadding);
    return size;
  }
  const padded = {
    left: box.left * scale - textPadding,
    top: box.top * scale - textPadding,
    right: box.right * scale + textPadding,
    bottom: box.bottom * scale + textPadding,
  };
  const reserved = turned(padded, style.rotate + turn);
  if (!style.anchorOffsets) bounds.addRect(reserved);
  else
    for (const anchorOffset of style.anchorOffsets)
      bounds.addRect(reserved, 1, ...shiftOf(anchorOffset, reserved, size));
  return size;
}

function addIcon(
  bounds: LabelBounds,
  projected: ProjectedBucket,
  label: Label,
  { box, shaped, style }: Icon,
  turn: number,
): void {
  const size = projected.iconSize(label.feature);
  bounds.addRect(box);
  if (!projected.rules.icon.followsLine) return void bounds.addRect(turned(shaped.bounds, style.rotate + turn), size);
  const moved = (Math.abs(style.offset[0]) + Math.abs(style.offset[1])) / ONE_EM;
  addSquare(bounds, (radiusOf(shaped.bounds) + moved) * size);
}

function iconRadius(projected: ProjectedBucket, label: Label, { box, shaped }: Icon): number {
  return Math.max(radiusOf(box), radiusOf(shaped.bounds) * projected.iconSize(label.feature));
}

function addSquare(bounds: LabelBounds, radius: number): void {
  bounds.addPoint(-radius, -radius);
  bounds.addPoint(radius, radius);
}
