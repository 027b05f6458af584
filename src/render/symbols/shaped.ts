/** A symbol's text and icon once they are shaped, with their collision boxes. */
import type { Rect } from '../../common/rect.js';
import { ONE_EM } from '../../fonts/glyph.js';
import type { Shaping } from '../../text/types.js';
import type { ShapedIcon } from './quads/types.js';
import { turned } from './rects.js';
import type { Rules } from './rules.js';
import type { IconStyle, TextStyle } from './styles.js';

/** What the collision boxes of a layer depend on. */
interface BoxLayout {
  readonly rules: Rules;
  readonly unitsPerPixel: number;
}

/** Text in one orientation. */
export class Text {
  private madeBox: Rect | undefined = undefined;

  constructor(
    readonly shaping: Shaping,
    readonly style: TextStyle,
    private readonly layout: BoxLayout,
    /** The same text in vertical writing, if this is the horizontal one and the layer allows it. */
    readonly vertical?: Text,
  ) {}

  /** Its collision box around the anchor, in CSS pixels. Text that follows a line has no use for one. */
  get box(): Rect {
    if (this.madeBox) return this.madeBox;
    const { shaping, style, layout } = this;
    const padding = layout.rules.textPadding;
    const rotate = shaping.layout.writing === 'horizontal' ? style.rotate : style.rotate + 90;
    const scale = shaping.layout.nextSize / ONE_EM;
    return (this.madeBox = reserve(shaping, scale, [padding, padding, padding, padding], rotate, layout));
  }
}

export interface Icon {
  readonly style: IconStyle;
  readonly shaped: ShapedIcon;
  /** Its collision box around the anchor, in CSS pixels. */
  readonly box: Rect;
}

export function boxedIcon(shaped: ShapedIcon, style: IconStyle, rotate: number, layout: BoxLayout): Icon {
  return { style, shaped, box: reserve(shaped.bounds, style.size, style.padding, rotate, layout) };
}

/** The collision box. MapLibre rounds it to whole cell units, which decides between labels that almost touch. */
function reserve(box: Rect, scale: number, padding: readonly number[], rotate: number, layout: BoxLayout): Rect {
  const units = layout.unitsPerPixel;
  const padded = {
    left: box.left * scale - padding[3],
    top: box.top * scale - padding[0],
    right: box.right * scale + padding[1],
    bottom: box.bottom * scale + padding[2],
  };
  const { left, top, right, bottom } = turned(padded, rotate);
  return {
    left: Math.trunc(left * units) / units,
    top: Math.trunc(top * units) / units,
    right: Math.trunc(right * units) / units,
    bottom: Math.trunc(bottom * units) / units,
  };
}

/**
 * How many ems glyphs may stand out from their text's box. Negative letter spacing can send them far backwards, and
 * along a line `text-rotate` swings each about a point above it.
 */
export function overhang({ shaping: { label, layout }, style }: Text, followsLine: boolean): number {
  let largest = 1;
  for (let i = 0; i < label.formats.length; i++) largest = Math.max(largest, label.formats[i].scale ?? 1);
  return largest * (followsLine && style.rotate !== 0 ? 3 : 1) + Math.max(0, -layout.letterSpacing) * label.text.length;
}
