import type { Budget } from '../common/budget.js';
import { blame, countWork, metered } from '../common/meter.js';
import { BlendMode } from '../kernel/exports.js';
import { keywordsOf } from '../kernel/keywords.js';
import type { Layer } from '../style/types.js';
import type { Pass } from './passes.js';
import type { Surface } from './surface.js';
import type { Frame, Paint } from './types.js';

/** In painted pixels: reading a layer's properties. On terrain that is done for each texture. */
const LAYER_WORK = 3000;
/** The same for finding that a layer is empty. */
const EMPTY_WORK = 500;

const blendModeOf = keywordsOf(BlendMode);

type Names = { opacity?: string; blend: string };

/** The layer types that can be laid on as a whole, and the properties that ask for it. */
const PROPERTIES: Partial<Record<Layer['type'], Names>> = {
  fill: { opacity: 'fill-layer-opacity', blend: 'fill-layer-blend' },
  line: { opacity: 'line-layer-opacity', blend: 'line-layer-blend' },
  raster: { blend: 'raster-layer-blend' },
};

const namesByLayer = new WeakMap<Layer, Names | null>();

/** Null if the layer sets none of those properties. */
function namesOf(layer: Layer): Names | null {
  let names = namesByLayer.get(layer);
  if (names === undefined) {
    const all = PROPERTIES[layer.type];
    names = all && Object.values(all).some((name) => layer.property(name).isSet) ? all : null;
    namesByLayer.set(layer, names);
  }
  return names;
}

/** How a layer is laid on what lies under it. */
export interface Compositing {
  readonly opacity: number;
  /** A keyword of `*-layer-blend`. */
  readonly blend: string;
}

const PLAIN: Compositing = { opacity: 1, blend: 'normal' };

export function compositingOf(layer: Layer, { context }: Frame): Compositing {
  const names = namesOf(layer);
  if (!names) return PLAIN;
  return {
    opacity: names.opacity ? Math.min(1, layer.property<number>(names.opacity).evaluate(context)) : 1,
    blend: layer.property<string>(names.blend).evaluate(context),
  };
}

/** Runs the painting of a layer, which pays for all work that is counted meanwhile. */
export function chargeLayer(layer: Layer, budget: Budget, paint: () => void): void {
  budget.spend('paint', LAYER_WORK, layer);
  metered(budget, layer, paint);
}

/** The passes that may have something to paint. Finding that out filters the tiles, for which their layers pay. */
export function filledPasses(passes: readonly Pass[], { isEmpty }: Paint, budget: Budget): readonly Pass[] {
  if (!isEmpty) return passes;
  return metered(budget, 'The map', () =>
    passes.filter(({ layers, isDraped, isUnderFog }) => {
      if (isDraped || isUnderFog) return true;
      blame(layers[0]);
      countWork(EMPTY_WORK);
      return !isEmpty(layers[0]);
    }),
  );
}

/** Paints a layer. One with a layer opacity or a blend mode is painted aside, and then laid on as a whole. */
export function paintLayer(layer: Layer, paint: Paint, frame: Frame, surface: Surface): void {
  chargeLayer(layer, surface.budget, () => layOn(layer, paint, frame, surface));
}

function layOn(layer: Layer, paint: Paint, frame: Frame, surface: Surface): void {
  const { opacity, blend } = compositingOf(layer, frame);
  const mode = blend === 'normal' ? BlendMode.Normal : blendModeOf(blend);
  surface.unclip();
  if (opacity >= 1 && mode === BlendMode.Normal) paint(layer, surface);
  else if (opacity > 0) {
    surface.scratch(() => {
      const picture = surface.aside(() => paint(layer, surface));
      surface.functions.composite(picture, opacity, mode);
    });
  }
}
