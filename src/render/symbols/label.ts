import type { Feature } from '../../expression/values.js';
import type { SymbolLayout } from './layout.js';
import type { Icon, Text } from './shaped.js';

/** What a label asks for its parts. */
interface Shaper {
  icon(feature: Feature): Icon | undefined;
  text(feature: Feature, index: number): Text | undefined;
  fitted(icon: Icon, text: Text, isVertical: boolean, feature: Feature): Icon;
  readonly layout: SymbolLayout;
}

/**
 * The text and icon of one feature. Each is shaped only when it is first needed, because most labels of a city lose to
 * a collision before that.
 */
export class Label {
  /** How many candidates it has. */
  anchors = 0;
  /** Null until it is made, like the text. */
  private madeIcon: Icon | undefined | null = null;

  constructor(
    private readonly shaper: Shaper,
    readonly feature: Feature,
    /** The feature's place in its tile. */
    readonly index: number,
    readonly sortKey: number,
    private madeText: Text | undefined | null = null,
  ) {}

  /** The icon as it is without `icon-text-fit`. */
  plainIcon(): Icon | undefined {
    if (this.madeIcon === null) this.madeIcon = this.shaper.icon(this.feature);
    return this.madeIcon;
  }

  /** The icon that goes with horizontal or with vertical text. May throw `Pending`. */
  icon(isVertical: boolean): Icon | undefined {
    const icon = this.plainIcon();
    const text = icon && this.shaper.layout.rules.fit && this.text();
    return text ? this.shaper.fitted(icon, text, isVertical, this.feature) : icon;
  }

  /** Drops the shaped text of a label that lost. Freeing it while it is young saves the garbage collector work. */
  release(): void {
    if (this.madeText && this.anchors <= 1) this.madeText = null;
  }

  /** Throws `Pending` if glyphs have to be loaded first. */
  text(): Text | undefined {
    if (this.madeText === null) this.madeText = this.shaper.text(this.feature, this.index);
    return this.madeText;
  }
}
