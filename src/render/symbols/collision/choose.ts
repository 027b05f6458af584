import type { Point } from '../../../common/box.js';
import { countWork } from '../../../common/meter.js';
import type { Rect } from '../../../common/rect.js';
import { alignment } from '../../../text/shape.js';
import type { Candidate } from '../candidates.js';
import type { ProjectedBucket } from '../projected-bucket.js';
import type { Overlap, PartRules, Rules } from '../rules.js';
import type { Text } from '../shaped.js';
import type { AnchorOffset } from '../variable-anchor.js';
import type { CollisionIndex } from './collision-index.js';
import type { Footprint } from './footprint.js';
import { boxFootprint, lineFootprint } from './project.js';

/** True if the symbols that come before leave no room for a footprint. */
export type IsBlocked = (footprint: Footprint, overlap: Overlap) => boolean;

/** The orientation and position in which text found room. */
export interface TextPlacement {
  readonly footprint: Footprint | undefined;
  readonly isVertical: boolean;
  /** With a variable anchor: the one chosen, and the pixels that it moves the text's box by. */
  readonly anchorOffset: AnchorOffset | undefined;
  readonly shift: Point | undefined;
}

/** A candidate that shows. */
export interface Placement {
  readonly candidate: Candidate;
  readonly textPlacement: TextPlacement;
  readonly showsText: boolean;
  readonly showsIcon: boolean;
  /** The footprints. A part that may overlap anything also shows out of range, and then has none. */
  readonly text: Footprint | undefined;
  readonly icon: Footprint | undefined;
}

const UNMOVED: TextPlacement = { footprint: undefined, isVertical: false, anchorOffset: undefined, shift: undefined };

/** Decides which parts of a candidate show, and how; undefined if none does. May throw `Pending`. */
export function choose(projected: ProjectedBucket, candidate: Candidate, isBlocked: IsBlocked): Placement | undefined {
  const { rules } = projected;
  const { label } = candidate;
  countWork(1200);
  if (!projected.admits(candidate)) return undefined;
  const hasIcon = label.plainIcon() !== undefined;
  // The icon goes first where it can: when it is blocked, the text need not be shaped.
  let icon = hasIcon && !rules.fit ? placeIcon(projected, candidate, UNMOVED, isBlocked) : undefined;
  if (!icon && hasIcon && dependsOnIcon(rules)) return undefined;

  const text = label.text();
  const textPlacement = text && placeText(projected, candidate, text, isBlocked);
  const movesWithText = rules.fit !== undefined && text?.style.anchorOffsets !== undefined;
  if (hasIcon && rules.fit && (textPlacement || !movesWithText)) {
    icon = placeIcon(projected, candidate, textPlacement ?? UNMOVED, isBlocked);
  }

  // A part that may overlap anything shows even out of range (far outside the picture, or near the horizon), unless it
  // needs a variable anchor.
  const textStays = textPlacement !== undefined || (rules.text.overlap === 'always' && !text?.style.anchorOffsets);
  const iconStays =
    icon !== undefined || (rules.icon.overlap === 'always' && (textPlacement !== undefined || !movesWithText));
  const showsText = text !== undefined && textStays && (iconStays || !hasIcon || rules.icon.isOptional);
  const showsIcon = hasIcon && iconStays && (textStays || !text || rules.text.isOptional);
  if (!showsText && !showsIcon) return undefined;
  return {
    candidate,
    textPlacement: textPlacement ?? UNMOVED,
    showsText,
    showsIcon,
    text: showsText ? textPlacement?.footprint : undefined,
    icon: showsIcon ? icon : undefined,
  };
}

/** True if a blocked icon hides the whole symbol, and the icon's position does not depend on the text. */
export function dependsOnIcon({ fit, icon }: Rules): boolean {
  return !fit && !icon.isOptional && icon.overlap !== 'always';
}

/** Makes a placement an obstacle to those that come after. */
export function occupy<T>(collisionIndex: CollisionIndex<T>, rules: Rules, { text, icon }: Placement, owner: T): void {
  if (text && rules.text.obstructs) collisionIndex.add(text, rules.text.overlap, owner);
  if (icon && rules.icon.obstructs) collisionIndex.add(icon, rules.icon.overlap, owner);
}

/** True if a placement leaves no room for a later footprint. */
export function obstructs(
  rules: Rules,
  placement: Placement | undefined,
  footprint: Footprint,
  overlap: Overlap,
): boolean {
  if (!placement || overlap === 'always') return false;
  return (
    blocks(rules.text, placement.text, footprint, overlap) || blocks(rules.icon, placement.icon, footprint, overlap)
  );
}

function blocks(part: PartRules, own: Footprint | undefined, later: Footprint, overlap: Overlap): boolean {
  return (
    own !== undefined && part.obstructs && (overlap === 'never' || part.overlap === 'never') && own.overlaps(later)
  );
}

/** The pixels by which an anchor offset moves a centred box, for text of this size. The formula is MapLibre's. */
export function shiftOf({ anchor, x, y }: AnchorOffset, box: Rect, size: number): Point {
  const [alignX, alignY] = alignment(anchor);
  return [(0.5 - alignX) * (box.right - box.left) + x * size, (0.5 - alignY) * (box.bottom - box.top) + y * size];
}

function placeIcon(
  projected: ProjectedBucket,
  candidate: Candidate,
  { isVertical, shift }: TextPlacement,
  isBlocked: IsBlocked,
  overlap = projected.rules.icon.overlap,
): Footprint | undefined {
  const icon = candidate.label.icon(isVertical);
  const footprint = icon && boxFootprint(projected, candidate, icon.box, projected.iconShift, shift);
  return footprint && !isBlocked(footprint, overlap) ? footprint : undefined;
}

function placeText(
  projected: ProjectedBucket,
  candidate: Candidate,
  text: Text,
  isBlocked: IsBlocked,
): TextPlacement | undefined {
  const { rules } = projected;
  if (rules.text.followsLine) return ifFree(lineFootprint(projected, candidate, text), false, rules, isBlocked);

  const orientations = text.vertical ? rules.orientations : HORIZONTAL;
  for (let i = 0; i < orientations.length; i++) {
    const isVertical = orientations[i];
    const { box } = (isVertical && text.vertical) || text;
    const textPlacement = text.style.anchorOffsets
      ? placeAtVariableAnchor(projected, candidate, text, isVertical, isBlocked)
      : ifFree(boxFootprint(projected, candidate, box, projected.textShift), isVertical, rules, isBlocked);
    if (textPlacement) return textPlacement;
  }
  return undefined;
}

function ifFree(
  footprint: Footprint | undefined,
  isVertical: boolean,
  rules: Rules,
  isBlocked: IsBlocked,
): TextPlacement | undefined {
  if (!footprint || isBlocked(footprint, rules.text.overlap)) return undefined;
  return { footprint, isVertical, anchorOffset: undefined, shift: undefined };
}

const HORIZONTAL = [false];

/** Tries each variable anchor in turn. Text that may overlap others still prefers a position where it does not. */
function placeAtVariableAnchor(
  projected: ProjectedBucket,
  candidate: Candidate,
  text: Text,
  isVertical: boolean,
  isBlocked: IsBlocked,
): TextPlacement | undefined {
  const { rules } = projected;
  const { box } = (isVertical && text.vertical) || text;
  const mindsIcon = rules.fit && rules.icon.overlap === 'never' && candidate.label.plainIcon();
  for (const overlap of new Set(['never', rules.text.overlap] as const)) {
    for (const anchorOffset of text.style.anchorOffsets ?? []) {
      countWork(150);
      const shift = shiftOf(anchorOffset, box, text.style.horizontal.nextSize);
      const footprint = boxFootprint(projected, candidate, box, projected.textShift, shift);
      if (!footprint || isBlocked(footprint, overlap)) continue;
      const textPlacement = { footprint, isVertical, anchorOffset, shift };
      if (!mindsIcon || placeIcon(projected, candidate, textPlacement, isBlocked, overlap)) return textPlacement;
    }
  }
  return undefined;
}
