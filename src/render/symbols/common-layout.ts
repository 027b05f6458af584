import type { Property } from '../../expression/compiled.js';
import type { Content, Context, ImageRef } from '../../expression/values.js';
import type { Fonts } from '../../fonts/fonts.js';
import type { Images, Layer } from '../../style/types.js';
import type { PlacedTile } from '../../tiles/cover.js';
import type { Frame } from '../types.js';
import { unitsPerPixel } from './cells.js';
import { type Rules, rulesOf } from './rules.js';
import type { Icon } from './shaped.js';
import { SymbolSize } from './size.js';
import { type IconStyle, StyleReader, type TextStyle } from './styles.js';

/** More than any zoom, so that two zooms make one key. */
const ZOOMS = 64;
const known = new WeakMap<Images, WeakMap<Layer, Map<number, CommonLayout>>>();

/** What the symbols of a layer have in common in all cells of one size, at one layout zoom. It is worked out once. */
export class CommonLayout {
  readonly rules: Rules;
  readonly field: Property<Content | undefined>;
  readonly image: Property<ImageRef | undefined>;
  readonly height: Property<number>;
  /** Each is undefined if it depends on the feature. */
  readonly textSize: SymbolSize | undefined;
  readonly iconSize: SymbolSize | undefined;
  readonly textStyle: TextStyle | undefined;
  readonly iconStyle: IconStyle | undefined;
  /** By name, if `iconStyle` is set. */
  readonly icons = new Map<string, Icon>();
  /** True if the layer sets a `*-translate`. */
  readonly isTranslated: boolean;
  readonly context: Context;
  /** What went wrong in reading all this. */
  readonly warnings: string[] = [];

  static of(layer: Layer, cell: PlacedTile, { images, scene }: Frame): CommonLayout {
    let byLayer = known.get(images);
    if (!byLayer) known.set(images, (byLayer = new WeakMap()));
    let byZoom = byLayer.get(layer);
    if (!byZoom) byLayer.set(layer, (byZoom = new Map()));
    const key = cell.layoutZoom * ZOOMS + cell.z;
    let layout = byZoom.get(key);
    if (layout?.fonts !== scene.fonts)
      byZoom.set(key, (layout = new CommonLayout(layer, cell.layoutZoom, unitsPerPixel(cell), images, scene.fonts)));
    return layout;
  }

  private constructor(
    readonly layer: Layer,
    zoom: number,
    /** Cell units in a CSS pixel. */
    readonly unitsPerPixel: number,
    readonly images: Images,
    readonly fonts: Fonts,
  ) {
    const context = (this.context = {
      zoom,
      hasImage: (name: string): boolean => images.has(name),
      supportsScript: (text: string): boolean => fonts.supportsScript(text),
      warn: (message: string): void => void this.warnings.push(message),
    });
    this.rules = rulesOf(layer, context);
    this.field = layer.property('text-field');
    this.image = layer.property('icon-image');
    this.height = layer.property('symbol-height-offset');
    this.isTranslated = layer.property('text-translate').isSet || layer.property('icon-translate').isSet;
    const [textSize, iconSize] = ['text-size', 'icon-size'].map((name) => {
      const property = layer.property<number>(name);
      return property.isFeatureConstant ? new SymbolSize(property, context) : undefined;
    });
    this.textSize = textSize;
    this.iconSize = iconSize;
    this.textStyle = textSize && this.field.isSet ? this.ifUniform((reader) => reader.text(textSize)) : undefined;
    this.iconStyle = iconSize && this.image.isSet ? this.ifUniform((reader) => reader.icon(iconSize)) : undefined;
  }

  /** Reads a style without a feature. If it needed one, neither the result nor its warnings mean anything. */
  private ifUniform<T>(read: (reader: StyleReader) => T): T | undefined {
    const warnings: string[] = [];
    const warn = (message: string): void => void warnings.push(message);
    const reader = new StyleReader(this.layer, this.rules, { ...this.context, warn });
    const style = read(reader);
    if (reader.varies) return undefined;
    this.warnings.push(...warnings);
    return style;
  }
}
