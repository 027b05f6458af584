import type { Point } from '../../../common/box.js';
import type { Rect } from '../../../common/rect.js';
import type { Feature } from '../../../expression/values.js';
import { ONE_EM } from '../../../fonts/glyph.js';
import { KEEPS_PIXELS, type Layer } from '../../../style/types.js';
import type { Justify } from '../../../text/types.js';
import type { Camera } from '../../camera.js';
import type { Placement } from '../collision/choose.js';
import type { PlacedBucket } from '../groups.js';
import { perspectiveAt, LabelPlane } from '../label-plane.js';
import type { ProjectedBucket } from '../projected-bucket.js';
import { cachedIconQuads } from '../quads/icon-quads.js';
import { textQuads } from '../quads/text-quads.js';
import type { Quads } from '../quads/types.js';
import { radiusOf } from '../rects.js';
import type { Part, Rules } from '../rules.js';
import { type Icon, overhang, type Text } from '../shaped.js';
import { justifyAt } from '../variable-anchor.js';
import { followLine, type LineLayout } from './follow-line.js';

/** Text or an icon, ready to paint. */
export interface Drawable {
  readonly feature: Feature;
  readonly quads: Quads;
  readonly plane: LabelPlane;
  /** x, y, cos and sin in the plane: once for all quads, or once for each. */
  readonly poses: readonly number[];
  /** From the quads' units to the plane's. */
  readonly quadScale: number;
  /** `text-size` / 24 or `icon-size`, with perspective. */
  readonly scale: number;
  /** False where a plain image may be shown by its nearest pixels. */
  readonly isResampled: boolean;
  readonly isCursive: boolean;
  /** The words of a label. An icon has none. */
  readonly text: string;
}

/** Makes the drawables for the text or the icons of one cell. */
export class DrawableBuilder {
  private readonly projected: ProjectedBucket;
  private readonly picture: Rect;
  /** In cell units. */
  private readonly shifts: Record<Part, Point>;
  /** MapLibre gives no perspective to the symbols of a layer that has an `icon-offset`. */
  private readonly keepsSize: boolean;
  private readonly keepsPixels: boolean;

  constructor(
    { projected, originX, originY }: PlacedBucket,
    layer: Layer,
    private readonly camera: Camera,
  ) {
    this.shifts = { text: projected.translation(layer, 'text'), icon: projected.translation(layer, 'icon') };
    this.projected = projected;
    this.picture = { left: originX, top: originY, right: originX + camera.width, bottom: originY + camera.height };
    this.keepsPixels = Object(layer.json.metadata)[KEEPS_PIXELS] === true;
    this.keepsSize = projected.bucket.layout.layer.property('icon-offset').isSet;
  }

  text(placement: Placement): Drawable | undefined {
    const { projected } = this;
    const { candidate, textPlacement } = placement;
    const { feature } = candidate.label;
    const text = placement.showsText ? candidate.label.text() : undefined;
    if (!text) return undefined;
    const plane = this.planeOf(placement, 'text', 'text');
    const size = projected.textSize(feature);
    const scale = (size / ONE_EM) * (this.keepsSize ? 1 : plane.growth);
    const { shaping } = (textPlacement.isVertical && text.vertical) || text;
    const pose = this.poseOf(placement, plane, true, textPlacement.isVertical);
    // Along a line, either form may be taken, and a bend may swing its corners further out.
    const radius = 1.5 * Math.max(radiusOf(text.shaping), text.vertical ? radiusOf(text.vertical.shaping) : 0);
    if (!this.mayShow(plane, pose, (radius + overhang(text, projected.rules.text.followsLine) * ONE_EM) * scale))
      return undefined;

    const { rotate } = text.style;
    const laid = projected.rules.text.followsLine
      ? this.alongLine(placement, plane, 'text', size, [shaping.layout.offsetX, shaping.layout.offsetY], {
          horizontal: textQuads(shaping, { alongLine: true, rotate }),
          vertical: text.vertical?.shaping,
          rotate,
        })
      : {
          quads: textQuads(shaping, { alongLine: false, rotate, justify: justifyOf(text, placement, projected.rules) }),
          poses: pose,
        };
    if (!laid) return undefined;
    const isResampled =
      !projected.bucket.layout.textSize.property.isZoomConstant ||
      projected.rules.text.liesOnMap ||
      projected.projection.isTilted;
    const { isCursive, text: words } = shaping.label;
    const { quads, poses } = laid;
    return { feature, quads, plane, poses, quadScale: scale, scale, isResampled, isCursive, text: words };
  }

  icon(placement: Placement): Drawable | undefined {
    const { projected } = this;
    const { rules } = projected;
    const { candidate, textPlacement } = placement;
    const { feature } = candidate.label;
    const icon = placement.showsIcon ? candidate.label.icon(textPlacement.isVertical) : undefined;
    if (!icon) return undefined;
    const goesWithText =
      rules.fit !== undefined && rules.hasVariableAnchor && !rules.icon.followsLine && projected.bucket.layout.hasText;
    // A frame that moves with text is not drawn for a feature that has none.
    if (goesWithText && !textPlacement.anchorOffset) return undefined;
    const plane = this.planeOf(placement, 'icon', goesWithText ? 'text' : 'icon');
    const size = projected.iconSize(feature);
    const scale = size * (this.keepsSize ? 1 : plane.growth);
    const pose = this.poseOf(placement, plane, goesWithText, rules.fit !== undefined && textPlacement.isVertical);
    const { shaped, style } = icon;
    if (!this.mayShow(plane, pose, 2 * radiusOf(shaped.bounds) * scale + shaped.image.width)) return undefined;

    const quads = this.quadsOf(icon, scale);
    // Along a line MapLibre applies the offset once more, as if it were in font units.
    const offset = [style.offset[0] / ONE_EM, style.offset[1] / ONE_EM];
    const poses = rules.icon.followsLine
      ? this.alongLine(placement, plane, 'icon', size, offset, { horizontal: quads, vertical: undefined, rotate: 0 })
          ?.poses
      : pose;
    if (!poses) return undefined;
    const { layout } = projected.bucket;
    const isPlainSize =
      size === 1 && layout.iconSize.property.isFeatureConstant && shaped.image.pixelRatio === this.camera.ratio;
    const isUnturned = style.rotate === 0 && layout.layer.property('icon-rotate').isFeatureConstant;
    const isTilted = projected.projection.isTilted && !this.keepsPixels;
    const isResampled = !isPlainSize || !isUnturned || rules.icon.liesOnMap || isTilted;
    return { feature, quads, plane, poses, quadScale: 1, scale, isResampled, isCursive: false, text: '' };
  }

  private quadsOf({ shaped, style }: Icon, size: number): Quads {
    const stretch = this.projected.rules.fit !== undefined;
    return cachedIconQuads(shaped, {
      rotate: style.rotate,
      size,
      layoutSize: style.size,
      stretch,
      isExact: this.keepsPixels,
    });
  }

  private planeOf({ candidate }: Placement, part: Part, shiftedAs: Part): LabelPlane {
    const rules = this.projected.rules[part];
    const [x, y] = this.shifts[shiftedAs];
    const projection =
      rules.followsLine && !rules.liesOnMap ? this.projected.projection : this.projected.projectionFor(candidate);
    return new LabelPlane(projection, candidate.x + x, candidate.y + y, rules);
  }

  /** The pose of a symbol that follows no line. */
  private poseOf(
    { candidate, textPlacement }: Placement,
    plane: LabelPlane,
    isShifted: boolean,
    isVertical: boolean,
  ): number[] {
    const { cos, sin } = plane;
    const pose = isVertical ? [0, 0, -sin, cos] : [0, 0, cos, sin];
    const reserved = isShifted && textPlacement.shift && candidate.label.text()?.style.horizontal.nextSize;
    if (reserved && textPlacement.shift) {
      // On the ground, MapLibre takes the distance of the anchor before it is translated.
      const w = plane.isGround ? this.projected.projectionFor(candidate).w(candidate.x, candidate.y) : plane.w;
      const scale = (this.projected.textSize(candidate.label.feature) / reserved) * perspectiveAt(w);
      const [x, y] = textPlacement.shift;
      pose[0] = (x * cos - y * sin) * scale;
      pose[1] = (x * sin + y * cos) * scale;
    }
    return pose;
  }

  private mayShow(plane: LabelPlane, pose: readonly number[], radius: number): boolean {
    if (plane.w <= 0) return false;
    if (plane.isGround) return true;
    const { left, top, right, bottom } = this.picture;
    const x = plane.x + pose[0];
    const y = plane.y + pose[1];
    return x + radius > left && x - radius < right && y + radius > top && y - radius < bottom;
  }

  private alongLine(
    { candidate }: Placement,
    plane: LabelPlane,
    part: Part,
    size: number,
    offset: readonly number[],
    forms: Pick<LineLayout, 'horizontal' | 'vertical' | 'rotate'>,
  ): ReturnType<typeof followLine> {
    const { rules, projection } = this.projected;
    const perspective = perspectiveAt(projection.w(candidate.x, candidate.y));
    return followLine(plane, candidate, {
      horizontal: forms.horizontal,
      vertical: forms.vertical,
      rotate: forms.rotate,
      em: plane.isGround ? size / perspective : size * perspective,
      offset,
      rules: rules[part],
      // Icons too turn by the alignment of the text.
      turnsGlyphs: rules.text.turnsWithMap,
    });
  }
}

function justifyOf({ style }: Text, { textPlacement }: Placement, { orientations }: Rules): Justify | undefined {
  if (!style.justifiesByAnchor || !textPlacement.anchorOffset || textPlacement.isVertical) return undefined;
  // In a layer that has vertical text, MapLibre prefers the left edge at any anchor.
  const prefersLeft =
    orientations.includes(true) && style.anchorOffsets?.some(({ anchor }) => justifyAt(anchor) === 'left');
  return prefersLeft ? 'left' : justifyAt(textPlacement.anchorOffset.anchor);
}
