import { type Feature, type FormattedSection, POINT } from '../../expression/values.js';
import { IMAGE } from '../../text/glyph-cluster.js';
import { applyTransform } from '../../text/read.js';
import type { LabelledFeatures } from './cells.js';
import type { SymbolLayout } from './layout.js';

/** What ends a line of text or a paragraph, and the one ligature that is as wide as a sentence. */
// eslint-disable-next-line no-control-regex
const NOT_SLIM = /[\n\r\x1c-\x1e\x85\u2029\ufdfd]/;

/**
 * Sorts the lines of a layer into groups that have the same text. The lines of a group are joined, and its anchors are
 * kept apart. A member is a place in the list of features, and a group goes by its first member.
 */
export class NameGroups {
  /** True if every text is one line without formatting. */
  hasSlimText = true;
  /** For each member, its group; -1 if it has none, as a point does. */
  readonly first: number[];
  /** For each member, the next of its group; 0 for the last. */
  readonly next: number[];
  /** For each member, whether it has letters. Only then are the lines of its group joined. */
  private readonly lettered: boolean[];

  constructor({ features, indices }: LabelledFeatures, layout: SymbolLayout) {
    const first = (this.first = new Array<number>(indices.length));
    const next = (this.next = new Array<number>(indices.length));
    this.lettered = new Array<boolean>(layout.hasText ? indices.length : 0);
    const lastByName = new Map<string, number>();
    for (let member = 0; member < indices.length; member++) {
      const isPoint = features.types[indices[member]] === POINT;
      first[member] = isPoint ? -1 : member;
      next[member] = 0;
      const name =
        isPoint || !layout.hasText ? undefined : this.nameOf(features.feature(indices[member]), member, layout);
      if (name === undefined) continue;
      const last = lastByName.get(name);
      lastByName.set(name, member);
      if (last === undefined) continue;
      next[last] = member;
      first[member] = first[last];
    }
  }

  isJoined(group: number): boolean {
    return this.lettered[group] === true;
  }

  /** Takes all members out of a group that is done. */
  dissolve(group: number): void {
    let member = group;
    do this.first[member] = -1;
    while ((member = this.next[member]) > 0);
  }

  /** Undefined for a feature that stays alone. */
  private nameOf(feature: Feature, member: number, layout: SymbolLayout): string | undefined {
    const content = layout.text(feature);
    const isPlain = typeof content === 'string';
    if (content && (!isPlain || NOT_SLIM.test(content))) this.hasSlimText = false;
    if (!content || layout.rules.placement !== 'line') return undefined;
    this.lettered[member] = isPlain || content.sections.some(hasLetters);
    const text = isPlain ? content : content.sections.map(lettersOf).join('');
    return applyTransform(text, layout.textStyle(feature).transform);
  }
}

const hasLetters = ({ text }: FormattedSection): boolean => text !== '';
const lettersOf = ({ image, text }: FormattedSection): string => (image ? String.fromCharCode(IMAGE) : text);
