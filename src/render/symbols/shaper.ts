import { countWork } from '../../common/meter.js';
import { timed } from '../../common/stages.js';
import { missingImage } from '../../common/warnings.js';
import type { Content, Feature } from '../../expression/values.js';
import type { LabelText } from '../../text/label-text.js';
import { type TextContext, readText } from '../../text/read.js';
import { shapeText } from '../../text/shape.js';
import type { LabelledFeatures } from './cells.js';
import { Label } from './label.js';
import type { SymbolLayout } from './layout.js';
import { Pending } from './pending.js';
import { fitIcon, shapeIcon } from './quads/icon-shaping.js';
import { boxedIcon, type Icon, Text } from './shaped.js';
import type { TextStyle } from './styles.js';

// In painted pixels: reading and shaping a text.
const SECTION_WORK = 4000;
const CHARACTER_WORK = 600;

/** Makes the labels of one layer in one cell, and shapes their text and icons. */
export class SymbolShaper {
  private allGlyphs: Promise<unknown> | undefined = undefined;
  /** For features that look the same. Null for a text that shows nothing. */
  private texts: Map<string, Text | null> | undefined = undefined;
  /** By feature, the texts that had to wait. They are kept, since their fonts may be dropped again. */
  private arrived: Map<number, Text | undefined> | undefined = undefined;

  constructor(
    readonly layout: SymbolLayout,
    private readonly selection: LabelledFeatures,
    private readonly assets: TextContext,
  ) {}

  /** @param alike A label whose text looks the same. That may throw `Pending`. */
  label(index: number, alike?: Label): Label {
    const feature = this.selection.features.feature(index);
    return new Label(this, feature, index, this.layout.sortKey(feature), alike ? alike.text() : null);
  }

  icon(feature: Feature): Icon | undefined {
    const { layout } = this;
    const name = layout.iconName(feature);
    if (name === '') return undefined;
    const { common } = layout;
    const known = common.icons.get(name);
    if (known) return known;

    const image = this.assets.images.get(name);
    if (!image) return void this.assets.warn(missingImage(name));
    const style = layout.iconStyle(feature);
    const icon = boxedIcon(shapeIcon(image, style.offset, style.anchor), style, style.rotate, common);
    if (common.iconStyle) common.icons.set(name, icon);
    return icon;
  }

  /** An icon stretched around text, for `icon-text-fit`. */
  fitted(icon: Icon, text: Text, isVertical: boolean, feature: Feature): Icon {
    const { fit } = this.layout.rules;
    if (!fit) return icon;
    const { style } = icon;
    const oriented = (isVertical && text.vertical) || text;
    const shaped = fitIcon(icon.shaped, oriented.shaping, {
      fit,
      padding: this.layout.read('icon-text-fit-padding', feature),
      offset: style.offset,
      textSize: text.style.horizontal.nextSize,
      iconSize: style.size,
    });
    return boxedIcon(shaped, style, isVertical ? text.style.rotate + 90 : style.rotate, this.layout.common);
  }

  /** Throws `Pending` if glyphs have to be loaded first. */
  text(feature: Feature, index: number): Text | undefined {
    if (this.arrived?.has(index)) return this.arrived.get(index);
    const content = this.layout.text(feature);
    if (!content) return undefined;
    const isShared = typeof content === 'string' && this.layout.sharesText;
    const known = isShared ? this.texts?.get(content) : undefined;
    if (known !== undefined) return known ?? undefined;
    countWork(workOf(content));
    const text = this.read(content, this.layout.textStyle(feature), index);
    if (isShared) (this.texts ??= new Map()).set(content, text ?? null);
    return text;
  }

  private read(content: Content, style: TextStyle, index: number): Text | undefined {
    return timed('shape', () => {
      const label = readText(content, style.font, style.transform, this.assets);
      if (!(label instanceof Promise)) return this.shape(label, style);
      const arrival = label.then((loaded) => (this.arrived ??= new Map()).set(index, this.shape(loaded, style)));
      throw new Pending(Promise.all([arrival, this.loadAllGlyphs()]));
    });
  }

  /**
   * Loads the glyphs of all features. Once one label has to wait for a font server, this fetches the ranges of the
   * others at the same time, instead of one after another.
   */
  private loadAllGlyphs(): Promise<unknown> {
    const { layout, selection } = this;
    return (this.allGlyphs ??= Promise.all(
      selection.indices.map((index) => {
        const feature = selection.features.feature(index);
        const content = layout.text(feature);
        const { font, transform } = layout.textStyle(feature);
        return content && readText(content, font, transform, this.assets);
      }),
    ).then(() => undefined));
  }

  private shape(label: LabelText, style: TextStyle): Text | undefined {
    const { common } = this.layout;
    const shaping = shapeText(label, style.horizontal);
    const upright = style.vertical && label.canBeVertical ? shapeText(label, style.vertical) : undefined;
    return shaping && new Text(shaping, style, common, upright && new Text(upright, style, common));
  }
}

function workOf(content: Content): number {
  if (typeof content === 'string') return SECTION_WORK + content.length * CHARACTER_WORK;
  return content.sections.reduce((work, { text }) => work + workOf(text), 0);
}
