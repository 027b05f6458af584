import type { Rect } from '../common/rect.js';
import type { GlyphCluster } from './glyph-cluster.js';
import type { LabelText } from './label-text.js';

export type Anchor =
  'center' | 'left' | 'right' | 'top' | 'bottom' | 'top-left' | 'top-right' | 'bottom-left' | 'bottom-right';
export type Justify = 'left' | 'center' | 'right';
export type TextTransform = 'none' | 'uppercase' | 'lowercase';

/** Lengths are in ems, as in the style. */
export interface TextLayout {
  /** Infinity along a line. */
  maxWidth: number;
  lineHeight: number;
  letterSpacing: number;
  anchor: Anchor;
  justify: Justify;
  /** `text-offset`, or what `text-radial-offset` comes to. */
  offsetX: number;
  offsetY: number;
  /** Vertical text is laid out as if horizontal, with its glyphs on their sides: the caller turns it clockwise. */
  writing: 'horizontal' | 'vertical-point' | 'vertical-line';
  /** `text-size` at the tile's zoom, and at one zoom more. Only inline images depend on them. */
  size: number;
  nextSize: number;
}

/** The clusters from `start` to `end`, with no space at either end. Lengths are in font units. */
export interface TextLine {
  readonly start: number;
  readonly end: number;
  readonly width: number;
  /** How far the next line lies below it. */
  readonly height: number;
  /** The largest `font-scale` in it. */
  readonly scale: number;
  /** How far its largest image stands out from its largest text. */
  readonly imageExcess: number;
}

/** Text broken into lines and measured. Its box is in font units and includes the offset. */
export interface Shaping extends Rect {
  readonly lines: readonly TextLine[];
  /** The label's clusters, with vertical forms where the writing calls for them. */
  readonly clusters: readonly GlyphCluster[];
  /** Which clusters stand upright in vertical writing. Empty in horizontal writing. */
  readonly upright: readonly boolean[];
  readonly label: LabelText;
  readonly layout: TextLayout;
}
