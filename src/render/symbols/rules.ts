import type { Context } from '../../expression/values.js';
import type { Layer } from '../../style/types.js';
import { RADIANS } from '../camera.js';
import type { IconFit } from './quads/types.js';

export type Overlap = 'never' | 'always' | 'cooperative';
export type Part = 'text' | 'icon';

/** How all the text, or all the icons, of a layer behave. */
export interface PartRules {
  readonly overlap: Overlap;
  /** False with `*-ignore-placement`, and in a layer that lacks this part. */
  readonly obstructs: boolean;
  /** True if the other part may show without this one. */
  readonly isOptional: boolean;
  readonly turnsWithMap: boolean;
  readonly liesOnMap: boolean;
  readonly followsLine: boolean;
  readonly keepsUpright: boolean;
}

/** The layout properties that are the same for all of a layer's features, with every `auto` resolved. */
export interface Rules {
  readonly placement: 'point' | 'line' | 'line-center';
  /** In CSS pixels. */
  readonly spacing: number;
  readonly textPadding: number;
  /** In radians. */
  readonly maxBend: number;
  readonly text: PartRules;
  readonly icon: PartRules;
  readonly fit: IconFit['fit'] | undefined;
  /** The orientations to try for text that can be vertical, best first: true for vertical. */
  readonly orientations: readonly boolean[];
  readonly hasVariableAnchor: boolean;
  readonly placeOrder: 'source' | 'key' | 'y';
  readonly drawOrder: 'source' | 'key' | 'y';
}

type Read = <T>(name: string) => T;

/** A layer's rules at the whole zoom `context.zoom`. */
export function rulesOf(layer: Layer, context: Context): Rules {
  const read: Read = <T>(name: string) => layer.property<T>(name).evaluate(context);
  const placement = read<Rules['placement']>('symbol-placement');
  const [text, icon] = (['text', 'icon'] as const).map((part) => readPart(layer, part, placement !== 'point', read));
  const fit = read<IconFit['fit'] | 'none'>('icon-text-fit');
  const modes = placement === 'point' ? read<string[] | undefined>('text-writing-mode') : undefined;
  const zOrder = read<string>('symbol-z-order');
  const hasKey = !layer.property('symbol-sort-key').isFeatureConstant;
  const placeOrder = zOrder === 'viewport-y' ? 'y' : hasKey ? 'key' : 'source';
  const canOverlap =
    text.overlap !== 'never' ||
    icon.overlap !== 'never' ||
    read('text-ignore-placement') ||
    read('icon-ignore-placement');
  return {
    placement,
    spacing: read('symbol-spacing'),
    textPadding: read('text-padding'),
    maxBend: read<number>('text-max-angle') * RADIANS,
    text,
    icon,
    fit: fit === 'none' ? undefined : fit,
    orientations: modes?.includes('vertical') ? [...new Set(modes)].map((mode) => mode === 'vertical') : [false],
    hasVariableAnchor: ['text-variable-anchor', 'text-variable-anchor-offset'].some(
      (name) => layer.property(name).isSet,
    ),
    placeOrder,
    drawOrder: !canOverlap ? 'source' : zOrder === 'auto' && !hasKey ? 'y' : placeOrder,
  };
}

function readPart(layer: Layer, part: Part, isOnLine: boolean, read: Read): PartRules {
  const name = `${part}-rotation-alignment`;
  const stated = layer.property(name).isFeatureConstant ? read<string>(name) : 'auto';
  const rotation = stated !== 'auto' ? stated : isOnLine ? 'map' : 'viewport';
  const pitch = read<string>(`${part}-pitch-alignment`);
  return {
    overlap: read<Overlap | undefined>(`${part}-overlap`) ?? (read(`${part}-allow-overlap`) ? 'always' : 'never'),
    obstructs: layer.property(part === 'text' ? 'text-field' : 'icon-image').isSet && !read(`${part}-ignore-placement`),
    isOptional: read(`${part}-optional`),
    turnsWithMap: rotation === 'map',
    liesOnMap: (pitch === 'auto' ? rotation : pitch) === 'map',
    followsLine: isOnLine && rotation !== 'viewport',
    keepsUpright: read(`${part}-keep-upright`),
  };
}
