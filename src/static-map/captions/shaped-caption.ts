import { metered } from '../../common/meter.js';
import { Budget } from '../../common/budget.js';
import { Color } from '../../common/spec-package.js';
import { ONE_EM } from '../../fonts/glyph.js';
import { DEFAULT_STACK } from '../../fonts/stack.js';
import type { SolidInk } from '../../render/paths/graphics.js';
import { type Artwork, drawArtwork } from '../../render/paths/labels/artwork.js';
import { fieldMarks } from '../../render/paths/labels/fields.js';
import { boundsOfMarks, type Mark } from '../../render/paths/labels/marks.js';
import { Outlines } from '../../render/paths/labels/outlines.js';
import { posedPatches } from '../../render/paths/labels/patches.js';
import { textQuads } from '../../render/symbols/quads/text-quads.js';
import type { QuadPaint } from '../../render/symbols/quads/types.js';
import type { Report, Scene } from '../../render/types.js';
import type { LabelText } from '../../text/label-text.js';
import { readText } from '../../text/read.js';
import { shapeText } from '../../text/shape.js';
import { CREDIT, WATERMARK, type CaptionSpace } from './captions.js';

type Kind = 'credit' | 'watermark';

/** In CSS pixels. These scripts have finer detail than Latin, so they get no smaller. */
const SIZE = 11;
/** The most that a caption may measure. */
const MAX_WIDTH = 1000;
const MAX_HEIGHT = 200;

const NO_IMAGES = { has: (): boolean => false, get: (): undefined => undefined };

/**
 * Sets a caption that the built-in font cannot, such as a credit in Japanese or Arabic. It is set as a map's labels
 * are, and so gets the style's fonts, their fallbacks and shaping. The result is cut to its ink, with room around it.
 */
export async function shapedCaption(
  text: string,
  kind: Kind,
  scene: Scene,
  room: CaptionSpace,
  report: Report,
): Promise<Artwork> {
  const context = { ...report, fonts: scene.fonts, images: NO_IMAGES };
  const label = await readText(text, firstFont(scene), 'none', context);
  return metered(report.budget ?? new Budget(), 'The map', () => {
    const marks = labelMarks(label, kind, room);
    const box = boundsOfMarks(marks);
    const [left, top, right, bottom] = box.every(Number.isFinite) ? box : [0, 0, 0, 0];
    const padding = Math.max(1, Math.round(room.ratio * (kind === 'credit' ? CREDIT.padding : WATERMARK.inset)));
    const width = Math.ceil(Math.min(right - left, MAX_WIDTH * room.ratio)) + 2 * padding;
    const height = Math.ceil(Math.min(bottom - top, MAX_HEIGHT * room.ratio)) + 2 * padding;
    const transform = [1, 0, 0, 1, padding - left, padding - top] as const;
    return drawArtwork(width, height, [{ marks, text, transform, isFine: true }]);
  });
}

/** In device pixels. */
function labelMarks(label: LabelText, kind: Kind, { width, ratio }: CaptionSpace): readonly Mark[] {
  const shaping = shapeText(label, {
    // Lines are balanced, and so may run a little over this.
    maxWidth: (0.8 * Math.min(width / ratio, MAX_WIDTH)) / SIZE,
    lineHeight: 1.2,
    letterSpacing: 0,
    anchor: 'center',
    justify: kind === 'credit' ? 'right' : 'left',
    offsetX: 0,
    offsetY: 0,
    writing: 'horizontal',
    size: SIZE,
    nextSize: SIZE,
  });
  if (!shaping) return [];
  const scale = (SIZE * ratio) / ONE_EM;
  const paint: QuadPaint = {
    pass: kind === 'credit' ? 'fill' : 'both',
    color: colorOf(kind === 'credit' ? CREDIT.ink : WATERMARK.ink),
    haloColor: colorOf(WATERMARK.halo),
    haloWidth: WATERMARK.haloWidth * ratio,
    haloBlur: 0,
    opacity: 1,
    scale,
    ratio: 1,
    smooth: true,
  };
  const patches = posedPatches(textQuads(shaping, { alongLine: false, rotate: 0 }), [0, 0, 1, 0], scale, 0, 0);
  return fieldMarks(
    patches.map((patch) => [patch]),
    paint,
    new Outlines(),
  );
}

const colorOf = ({ r, g, b, a }: SolidInk): QuadPaint['color'] => new Color(r, g, b, a, false);

/** The fonts of the first layer that plainly names some. */
function firstFont({ layers }: Scene): string {
  const symbols = layers.filter(({ type }) => type === 'symbol').map((layer) => layer.property<string[]>('text-font'));
  return (
    symbols
      .find((font) => font.isSet && font.isFeatureConstant)
      ?.evaluate({ zoom: 0 })
      .join() ?? DEFAULT_STACK
  );
}
