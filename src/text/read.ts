/** From the value of `text-field` to clusters, loading the fonts that they need. */
import { missingImage } from '../common/warnings.js';
import type { Content, FormattedSection } from '../expression/values.js';
import type { Fonts } from '../fonts/fonts.js';
import { retry, type Attempt, type FontReport } from '../fonts/store.js';
import type { Images, StyleImage } from '../style/types.js';
import { ClusterCache } from './cluster-cache.js';
import { complexClusters, type Span } from './complex-text.js';
import { clustersByWord } from './complex-words.js';
import { IMAGE, type GlyphCluster } from './glyph-cluster.js';
import { LabelText, NONE } from './label-text.js';
import { simpleClusters } from './simple-text.js';
import { IS_COMPLEX, IS_CURSIVE, IS_LETTER, IS_RIGHT_TO_LEFT, IS_UPRIGHT, traitsIn, traitsOf } from './traits.js';
import type { TextTransform } from './types.js';
import { verticalFormsOf } from './vertical.js';

/** What labels are made of, and where to tell what is missing. */
export interface TextContext extends FontReport {
  readonly fonts: Fonts;
  readonly images: Images;
}

/** Longer text is cut, because the time to break lines grows with the square of the length. It counts UTF-16 units. */
export const MAX_LABEL_LENGTH = 2000;

/** The formats of text that has no formatting. */
const PLAIN: readonly FormattedSection[] = [
  { text: '', image: null, scale: null, fontStack: null, textColor: null, verticalAlign: null },
];

/** A letter and the accents, kana marks or Hangul parts that a single character may stand for. */
const DECOMPOSED = /.(?:[\u0300-\u036f]|[\u1160-\u11ff]|\u3099|\u309a)+/gu;

/**
 * Gets a label ready for `shapeText`. The result is a promise only if a font has to be fetched or opened first.
 * @param fontStack Names joined by commas.
 */
export function readText(
  text: Content,
  fontStack: string,
  transform: TextTransform,
  context: TextContext,
): LabelText | Promise<LabelText> {
  const known = typeof text === 'string' ? readKnown(text, fontStack, transform, context.fonts) : undefined;
  if (known) return reportWarnings(known, context);
  return readLoading(typeof text === 'string' ? [{ ...PLAIN[0], text }] : text.sections, fontStack, transform, context);
}

function readLoading(
  formats: FormattedSection[],
  fontStack: string,
  transform: TextTransform,
  context: TextContext,
): LabelText | Promise<LabelText> {
  const label = retry(context, (attempt) => read(formats, fontStack, transform, context, attempt));
  return label instanceof Promise
    ? label.then((ready) => reportWarnings(ready, context))
    : reportWarnings(label, context);
}

function reportWarnings(label: LabelText, context: TextContext): LabelText {
  for (let i = 0; i < label.warnings.length; i++) context.warn(label.warnings[i]);
  return label;
}

export function applyTransform(text: string, transform: TextTransform): string {
  return transform === 'uppercase' ? text.toUpperCase() : transform === 'lowercase' ? text.toLowerCase() : text;
}

/** Full normalisation would also reorder Arabic and Hebrew marks, and swap some ideographs. */
function compose(text: string): string {
  return text.replace(DECOMPOSED, (parts) => parts.normalize());
}

/** The fast path, which nearly all labels take: plain, simple text whose clusters are known already. */
function readKnown(plain: string, fontStack: string, transform: TextTransform, fonts: Fonts): LabelText | undefined {
  const text = applyTransform(plain, transform);
  if (text.length > MAX_LABEL_LENGTH) return undefined;
  const font = ClusterCache.of(fonts.stack(fontStack));
  const traits = traitsIn(text);
  const clusters = simpleClusters(text, traits, font);
  if (!clusters || losesMostLetters(clusters)) return undefined;
  const label = new LabelText(text, traits, clusters, PLAIN, font.stack.warnings);
  return label.canBeVertical ? withKnownForms(label, font) : label;
}

function withKnownForms(label: LabelText, font: ClusterCache): LabelText | undefined {
  const forms = verticalFormsOf(label.clusters, () => font);
  if (forms) label.verticalForms = forms;
  return forms && label;
}

function read(
  formats: FormattedSection[],
  fontStack: string,
  transform: TextTransform,
  context: TextContext,
  attempt: Attempt,
): LabelText {
  let text = '';
  const spans = formats.map((format): Span => {
    const font = ClusterCache.of(context.fonts.stack(format.fontStack || fontStack));
    const span = { start: text.length, font, image: imageOf(format, context.images, attempt) };
    if (span.image === undefined) attempt.warnings.push(...font.stack.warnings);
    text += span.image === undefined ? compose(applyTransform(format.text, transform)) : String.fromCharCode(IMAGE);
    return span;
  });
  if (text.length > MAX_LABEL_LENGTH)
    attempt.warnings.push(`A label is cut to ${MAX_LABEL_LENGTH} characters, the most that is drawn.`);
  text = text.slice(0, MAX_LABEL_LENGTH);

  const font = spans.length === 1 && spans[0].image === undefined ? spans[0].font : undefined;
  const { length: told } = attempt.warnings;
  const simple = font && simpleClusters(text, traitsIn(text), font, attempt);
  if (!simple) attempt.warnings.length = told;
  const complex = simple
    ? undefined
    : font
      ? clustersByWord(text, font, attempt)
      : complexClusters(text, spans, attempt);
  const whole = simple ?? complex?.clusters ?? NONE;
  const clusters = losesMostLetters(whole) ? NONE : whole;

  const warnings = attempt.warnings.length > 0 ? [...new Set(attempt.warnings)] : NONE;
  const label = new LabelText(text, traitsOfLabel(text, clusters), clusters, formats, warnings);
  if (complex) label.adopt(complex);
  label.isUniform = formats.every((format) => !format.image && (format.scale || 1) === 1);
  if (label.canBeVertical)
    label.verticalForms = verticalFormsOf(clusters, (i) => spans[label.sections[i] ?? 0].font, attempt) ?? NONE;
  return label;
}

/** A label is cursive or bidirectional by its text, and upright by what starts its clusters. */
function traitsOfLabel(text: string, clusters: readonly GlyphCluster[]): number {
  let traits = traitsIn(text);
  if (traits & IS_COMPLEX) for (const character of text) traits |= traitsOf(character.codePointAt(0) ?? 0);
  traits &= IS_CURSIVE | IS_RIGHT_TO_LEFT;
  for (let i = 0; i < clusters.length; i++) traits |= clusters[i].traits & IS_UPRIGHT;
  return traits;
}

/** What is left of such a label, often only a number, would mislead. The font stack has warned of its letters. */
function losesMostLetters(clusters: readonly GlyphCluster[]): boolean {
  let lost = 0;
  for (let i = 0; i < clusters.length; i++) if (clusters[i].traits & IS_LETTER) lost += clusters[i].isMissing ? 1 : -1;
  return lost > 0;
}

/** Undefined for a section of text, null for an image that is not at hand. */
function imageOf({ image }: FormattedSection, images: Images, attempt: Attempt): StyleImage | null | undefined {
  if (!image?.name) return undefined;
  const found = images.get(image.name);
  if (!found) attempt.warnings.push(missingImage(image.name));
  return found ?? null;
}
