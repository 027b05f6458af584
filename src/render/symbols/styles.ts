import type { Context, Feature } from '../../expression/values.js';
import type { Layer } from '../../style/types.js';
import type { Anchor, Justify, TextLayout, TextTransform } from '../../text/types.js';
import type { Rules } from './rules.js';
import type { SymbolSize } from './size.js';
import { exactOffset, justifyAt, mirroredOffset, radialOffset, type AnchorOffset } from './variable-anchor.js';

/** A feature's `text-*` layout properties. */
export interface TextStyle {
  /** Font names joined by commas. */
  readonly font: string;
  readonly transform: TextTransform;
  readonly horizontal: TextLayout;
  /** For text that can be vertical, where the layer allows it. */
  readonly vertical: TextLayout | undefined;
  /** In degrees. */
  readonly rotate: number;
  /**
   * The size at zoom 18. As in MapLibre, anchors on lines are spaced for it at every zoom, so that they stay in place.
   */
  readonly spacingSize: number;
  /** The positions to try, if the anchor is variable. */
  readonly anchorOffsets: readonly AnchorOffset[] | undefined;
  readonly justifiesByAnchor: boolean;
}

/** A feature's `icon-*` layout properties. */
export interface IconStyle {
  readonly offset: readonly number[];
  readonly anchor: Anchor;
  /** In degrees. */
  readonly rotate: number;
  /** Top, right, bottom, left. */
  readonly padding: readonly number[];
  /** The size that its collision box has. */
  readonly size: number;
}

const SPACING_ZOOM = 18;

/** Reads the text style or the icon style of one feature, at the whole zoom `context.zoom`. */
export class StyleReader {
  /** True once it has read a property that depends on the feature. */
  varies = false;

  constructor(
    private readonly layer: Layer,
    private readonly rules: Rules,
    private readonly context: Context,
    private readonly feature?: Feature,
  ) {}

  text(textSize: SymbolSize): TextStyle {
    const { rules, feature } = this;
    this.varies ||= !textSize.property.isFeatureConstant;
    const { followsLine } = rules.text;
    const anchor = this.read<Anchor>('text-anchor');
    const justify = followsLine ? 'center' : this.read<Justify | 'auto'>('text-justify');
    const anchorOffsets = rules.hasVariableAnchor ? this.readAnchorOffsets() : undefined;
    const isVariable = anchorOffsets !== undefined && !followsLine;
    const [offsetX, offsetY] = anchorOffsets ? [0, 0] : this.readOffset(anchor);
    const horizontal: TextLayout = {
      maxWidth: rules.placement === 'point' ? this.read('text-max-width') : Infinity,
      lineHeight: this.read('text-line-height'),
      letterSpacing: this.read('text-letter-spacing'),
      anchor: isVariable ? 'center' : anchor,
      justify: justify === 'auto' ? justifyAt(anchor) : justify,
      offsetX,
      offsetY,
      writing: 'horizontal',
      size: textSize.at(this.context.zoom, feature),
      nextSize: textSize.reserved(feature),
    };
    return {
      font: this.read<string[]>('text-font').join(','),
      transform: this.read('text-transform'),
      horizontal,
      vertical: this.verticalLayout(horizontal, anchor),
      rotate: this.read('text-rotate'),
      spacingSize: textSize.at(SPACING_ZOOM, feature),
      anchorOffsets: isVariable ? anchorOffsets : undefined,
      justifiesByAnchor: isVariable && justify === 'auto',
    };
  }

  icon(iconSize: SymbolSize): IconStyle {
    this.varies ||= !iconSize.property.isFeatureConstant;
    return {
      offset: this.read('icon-offset'),
      anchor: this.read('icon-anchor'),
      rotate: this.read('icon-rotate'),
      padding: this.read('icon-padding'),
      size: iconSize.reserved(this.feature),
    };
  }

  private read<T>(name: string): T {
    const property = this.layer.property<T>(name);
    this.varies ||= !property.isFeatureConstant;
    return property.evaluate(this.context, this.feature);
  }

  private verticalLayout(horizontal: TextLayout, anchor: Anchor): TextLayout | undefined {
    const { text, orientations } = this.rules;
    if (text.followsLine) return text.keepsUpright ? { ...horizontal, writing: 'vertical-line' } : undefined;
    return orientations.includes(true)
      ? { ...horizontal, anchor, justify: 'left', writing: 'vertical-point' }
      : undefined;
  }

  private readOffset(anchor: Anchor): readonly number[] {
    const radius = this.read<number>('text-radial-offset');
    if (!radius) return this.read('text-offset');
    const { x, y } = radialOffset(anchor, radius);
    return [x, y];
  }

  private readAnchorOffsets(): AnchorOffset[] | undefined {
    const pairs = this.read<(Anchor | number[])[] | undefined>('text-variable-anchor-offset');
    if (pairs?.length) {
      return pairs.flatMap((item, i) =>
        typeof item === 'string' ? [exactOffset(item, pairs[i + 1] as number[])] : [],
      );
    }
    const anchors = this.read<Anchor[] | undefined>('text-variable-anchor');
    if (!anchors?.length) return undefined;
    return this.layer.property('text-radial-offset').isSet
      ? anchors.map((anchor) => radialOffset(anchor, this.read('text-radial-offset')))
      : anchors.map((anchor) => mirroredOffset(anchor, this.read('text-offset')));
  }
}
