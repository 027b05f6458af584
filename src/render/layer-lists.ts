// All the tiles of a zoom show the same layers. They get the same list, so what follows from it is worked out once.
import type { Layer } from '../style/types.js';
import type { Camera } from './camera.js';
import type { Scene } from './types.js';

/** True if a zoom lies between a layer's `minzoom`, which is included, and its `maxzoom`, which is not. */
export function isInZoomRange(layer: Layer, zoom: number): boolean {
  return zoom >= layer.minzoom && zoom < layer.maxzoom;
}

/** Makes a function of a list of layers remember its answer for as long as the list lives. */
export function perList<T>(find: (layers: readonly Layer[]) => T): (layers: readonly Layer[]) => T {
  const known = new WeakMap<readonly Layer[], T>();
  return (layers) => {
    let answer = known.get(layers);
    if (answer === undefined) known.set(layers, (answer = find(layers)));
    return answer;
  };
}

const byWholeZoom = perList((): (readonly Layer[])[] => []);

/** The layers that show at a camera's zoom. A 256-pixel tile of the whole world is at zoom -1, and shows those of 0. */
export function layersAt({ layers }: Scene, camera: Camera): readonly Layer[] {
  const zoom = Math.max(0, camera.zoom);
  return Number.isInteger(zoom) ? (byWholeZoom(layers)[zoom] ??= shownAt(layers, zoom)) : shownAt(layers, zoom);
}

function shownAt(layers: readonly Layer[], zoom: number): Layer[] {
  return layers.filter((layer) => layer.visible && isInZoomRange(layer, zoom));
}

/** The ids of the sources that some layers read. */
export const sourcesOf = perList((layers) => [...new Set(layers.map(({ source }) => source))].filter(Boolean));

/** Some layers by their type, each in the order that they have. */
export const byType = perList((layers) => {
  const types = [...new Set(layers.map(({ type }) => type))];
  return new Map(types.map((type) => [type, layers.filter((layer) => layer.type === type) as readonly Layer[]]));
});
