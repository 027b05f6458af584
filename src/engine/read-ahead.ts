import { retry, silence } from '../fonts/store.js';
import { isRemote } from '../io/urls.js';
import { sourcesOf } from '../render/layer-lists.js';
import type { Frame, Scene } from '../render/types.js';
import type { Layer } from '../style/types.js';

const SPACE = 0x20;
const ignore = (): void => {};
/** The layers whose first glyph range has been asked for. */
const asked = new WeakSet<Layer>();

/**
 * Starts to read what a tile's labels will need, so that it arrives together with the tile's own data: remote tiles within
 * `reach` CSS pixels, the sprite, and the first range of each font. Faults are left for the drawing to meet.
 */
export function readAhead(frame: Frame, labels: readonly Layer[], reach: number): void {
  const { scene, camera } = frame;
  if (labels.length === 0) return;
  for (const id of sourcesOf(labels)) readTiles(frame, id, reach).catch(ignore);
  scene.images(camera.ratio, { warn: ignore, degrade: ignore }).catch(ignore);
  if (!isRemote(scene.json.glyphs ?? '')) return;
  for (const layer of labels) if (!asked.has(layer)) readFirstRange(scene, layer, camera.zoom).catch(ignore);
}

async function readTiles(frame: Frame, id: string, reach: number): Promise<void> {
  // A tile that only touches the edge of the reach holds no label that shows.
  if ((await frame.scene.source(id)).isRemote) await frame.tiles(id, { margin: reach - 0.5 });
}

async function readFirstRange({ fonts }: Scene, layer: Layer, zoom: number): Promise<void> {
  asked.add(layer);
  const font = layer.property<string[]>('text-font');
  if (!layer.property('text-field').isSet || !font.isFeatureConstant) return;
  const stack = fonts.stack(font.evaluate({ zoom }).join(','));
  await retry(silence(), (attempt) => stack.glyph(SPACE, attempt));
}
