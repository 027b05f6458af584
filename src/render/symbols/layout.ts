import type { Content, Context, Feature } from '../../expression/values.js';
import type { Layer } from '../../style/types.js';
import type { CommonLayout } from './common-layout.js';
import type { Rules } from './rules.js';
import { SymbolSize } from './size.js';
import { type IconStyle, StyleReader, type TextStyle } from './styles.js';

/** Reads a symbol layer's layout properties for the features of one cell, whose context hears of their faults. */
export class SymbolLayout {
  readonly layer: Layer;
  readonly rules: Rules;
  readonly textSize: SymbolSize;
  readonly iconSize: SymbolSize;
  readonly hasText: boolean;
  readonly hasIcon: boolean;

  constructor(
    readonly common: CommonLayout,
    readonly context: Context,
  ) {
    const layer = (this.layer = common.layer);
    this.rules = common.rules;
    this.textSize = common.textSize ?? new SymbolSize(layer.property('text-size'), context);
    this.iconSize = common.iconSize ?? new SymbolSize(layer.property('icon-size'), context);
    this.hasText = common.field.isSet;
    this.hasIcon = common.image.isSet;
  }

  /** Undefined if it is empty, and a string unless it has formatting. */
  text(feature: Feature): Content | undefined {
    const text = this.hasText ? this.common.field.evaluate(this.context, feature) : undefined;
    if (!text || typeof text === 'string') return text || undefined;
    const { sections } = text;
    if (sections.length === 1) {
      const { text: plain, image, scale, fontStack, textColor } = sections[0];
      if (!image && scale == null && !fontStack && !textColor) return plain || undefined;
    }
    for (let i = 0; i < sections.length; i++) if (sections[i].text !== '' || sections[i].image) return text;
    return undefined;
  }

  /** Empty without an icon. */
  iconName(feature: Feature): string {
    return (this.hasIcon && this.common.image.evaluate(this.context, feature)?.name) || '';
  }

  /**
   * True if equal texts look the same and are likely to recur. With line placement, `LineFinder` shares them instead,
   * since it knows which labels have one name.
   */
  get sharesText(): boolean {
    const { textStyle, field } = this.common;
    return textStyle !== undefined && (this.rules.placement === 'line-center' || field.isFeatureConstant);
  }

  textStyle(feature: Feature): TextStyle {
    return this.common.textStyle ?? new StyleReader(this.layer, this.rules, this.context, feature).text(this.textSize);
  }

  iconStyle(feature: Feature): IconStyle {
    return this.common.iconStyle ?? new StyleReader(this.layer, this.rules, this.context, feature).icon(this.iconSize);
  }

  read<T>(name: string, feature: Feature): T {
    return this.layer.property<T>(name).evaluate(this.context, feature);
  }

  sortKey(feature: Feature): number {
    return (this.rules.placeOrder === 'key' && this.read<number>('symbol-sort-key', feature)) || 0;
  }
}
