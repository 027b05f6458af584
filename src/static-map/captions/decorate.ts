import { Budget } from '../../common/budget.js';
import { metered } from '../../common/meter.js';
import { Kernel } from '../../kernel/kernel.js';
import { offset } from '../../kernel/types.js';
import type { Camera } from '../../render/camera.js';
import type { Graphics } from '../../render/paths/graphics.js';
import type { Pixels } from '../../render/pixels.js';
import type { Report, Scene } from '../../render/types.js';
import type { MapRequest } from '../request.js';
import { creditOf } from './attribution.js';
import type { Caption } from './layout.js';

export type Decorations = Pick<MapRequest, 'attribution' | 'watermark' | 'scaleBar'>;

/** Prints the attribution, watermark and scale bar along the bottom of a picture, in place. */
export async function decorate(
  pixels: Pixels,
  scene: Scene,
  camera: Camera,
  request: Decorations,
  report: Report,
): Promise<void> {
  printCaptions(pixels, await captionsOf(scene, camera.whole, request, report), camera.band?.top);
}

/** @param firstRow Of the whole picture, if the pixels are a band of it. */
export function printCaptions(pixels: Pixels, captions: readonly Caption[], firstRow = 0): void {
  for (const { artwork, left, top } of captions) blendAt(pixels, artwork, left, top - firstRow);
}

/** Prints the same captions as paths. */
export async function decorateWithPaths(
  graphics: Graphics,
  scene: Scene,
  camera: Camera,
  request: Decorations,
  report: Report,
): Promise<void> {
  const captions = await captionsOf(scene, camera, request, report);
  if (captions.length === 0) return;
  const { paintMarks } = await import('../../render/paths/labels/marks.js');
  const [across, down] = [camera.width / camera.pixelWidth, camera.height / camera.pixelHeight];
  const paint = (): void => {
    for (const { artwork, left, top } of captions)
      paintMarks(graphics, artwork.marks, [across, 0, 0, down, left * across, top * down]);
  };
  metered(report.budget ?? new Budget(), 'The map', () => graphics.group({ name: 'captions' }, paint));
}

export async function captionsOf(
  scene: Scene,
  camera: Camera,
  request: Decorations,
  report: Report,
): Promise<Caption[]> {
  const { attribution, scaleBar } = request;
  const credit = oneLine(
    attribution === true ? await creditOf(scene, camera.zoom, report.warn, camera.ground?.sourceId) : attribution || '',
  );
  const watermark = oneLine(request.watermark ?? '');
  if (!credit && !watermark && !scaleBar) return [];
  const units = scaleBar === true ? 'metric' : scaleBar || undefined;
  return (await import('./layout.js')).layOutCaptions({ credit, watermark, units }, scene, camera, report);
}

function oneLine(text: string): string {
  return text.replace(/[\s\p{Cc}\p{Cs}]+/gu, ' ').trim();
}

/** Blends a bitmap over the picture, with its top left corner at a device pixel. */
function blendAt({ width, height, data }: Pixels, bitmap: Pixels, left: number, top: number): void {
  const first = Math.max(0, left);
  const count = Math.min(width, left + bitmap.width) - first;
  if (count <= 0) return;
  const memory = new Kernel();
  const texels = memory.upload(bitmap.data);
  const row = memory.alloc(count * 4);
  for (let y = Math.max(0, top); y < Math.min(height, top + bitmap.height); y++) {
    const at = (y * width + first) * 4;
    memory.bytes.set(data.subarray(at, at + count * 4), row);
    memory.functions.layTexels(offset(texels, ((y - top) * bitmap.width + first - left) * 4), row, count);
    data.set(memory.part(row, count * 4), at);
  }
  memory.release();
}
