import { LRUCache } from 'lru-cache';
import { countWork } from '../common/meter.js';
import {
  Color,
  ColorArray,
  Formatted,
  NumberArray,
  Padding,
  ProjectionDefinition,
  ResolvedImage,
  VariableAnchorOffsetCollection,
} from '../common/spec-package.js';
import { Failure, quote } from './errors.js';
import { makeNode, type Node } from './node.js';
import { fits, OBJECT, typeName, typeOf, type Type } from './types.js';

/** Gives a value as some type, or undefined if it has no such form. */
type Conversion = (value: unknown) => unknown;

export function toText(value: unknown): string {
  if (typeof value === 'string') return value;
  if (value === null || value === undefined) return '';
  const isJson = Array.isArray(value) || (typeof value === 'object' && typeOf(value) === OBJECT);
  const text = isJson ? JSON.stringify(value) : String(value);
  countWork(text.length * 15);
  return text;
}

function toNumber(value: unknown): number | undefined {
  // `Number` calls an object's own `toString` and `valueOf`, which in a feature's data may be anything.
  const number = typeof value === 'object' && value !== null ? Number(primitiveOf(value)) : Number(value);
  return Number.isNaN(number) ? undefined : number;
}

function primitiveOf(value: unknown): unknown {
  if (Array.isArray(value)) return value.length > 1 ? NaN : `${primitiveOf(value[0] ?? '')}`;
  return typeOf(value) === OBJECT ? NaN : value;
}

/** Data-driven colours repeat, and parsing one costs more than the rest of most evaluations. */
const colors = new LRUCache<string, Color>({ maxSize: 2 ** 20, sizeCalculation: (_, text) => 256 + 2 * text.length });

/** Red, green and blue run to 255, alpha to 1. */
export function colorOf(red: unknown, green: unknown, blue: unknown, alpha: unknown = 1): Color | undefined {
  if (!upTo(red, 255) || !upTo(green, 255) || !upTo(blue, 255) || !upTo(alpha, 1)) return undefined;
  return new Color(red / 255, green / 255, blue / 255, alpha, false);
}

function upTo(value: unknown, most: number): value is number {
  return typeof value === 'number' && value >= 0 && value <= most;
}

function toColor(value: unknown): Color | undefined {
  if (typeof value === 'string') {
    let color = colors.get(value);
    if (!color && (color = Color.parse(value))) colors.set(value, color);
    return color;
  }
  if (!Array.isArray(value)) return value instanceof Color ? value : undefined;
  const [red, green, blue, alpha = 1] = value;
  // MapLibre takes the channels of an array to be premultiplied already, unlike those of `rgba`.
  return value.length <= 4 && colorOf(red, green, blue, alpha)
    ? new Color(red / 255, green / 255, blue / 255, alpha)
    : undefined;
}

const CONVERSIONS: Partial<Record<Type['kind'], Conversion>> = {
  boolean: Boolean,
  string: toText,
  number: toNumber,
  color: toColor,
  formatted: (value) => (value instanceof Formatted ? value : Formatted.fromString(toText(value))),
  resolvedImage: (value) => ResolvedImage.fromString(toText(value)),
  padding: (value) => Padding.parse(value as number[]),
  numberArray: (value) => NumberArray.parse(value as number[]),
  colorArray: (value) => ColorArray.parse(value as string[]),
  variableAnchorOffsetCollection: (value) => VariableAnchorOffsetCollection.parse(value as string[]),
  projectionDefinition: (value) => (value !== null && ProjectionDefinition.parse(value) ? value : undefined),
};

/** Gives a value as it is if it has the type, and undefined if not. */
export function checkFor(type: Type): Conversion {
  if (type.kind === 'number') return ifNumber;
  if (type.kind === 'string') return ifString;
  return (value) => (fits(typeOf(value), type) ? value : undefined);
}

const ifNumber: Conversion = (value) => (typeof value === 'number' ? value : undefined);
const ifString: Conversion = (value) => (typeof value === 'string' ? value : undefined);

/** Converts where the type has a conversion from other values, and checks where it has none. */
export function conversionTo(type: Type): Conversion {
  return isAsserted(type) ? checkFor(type) : (CONVERSIONS[type.kind] ?? checkFor(type));
}

/** Whether a value of unknown type is asserted, not converted, where this type is wanted. */
export function isAsserted({ kind }: Type): boolean {
  return kind === 'string' || kind === 'number' || kind === 'boolean' || kind === 'object' || kind === 'array';
}

/** The first of `args` that has the type. */
export function assertion(type: Type, args: readonly Node[], path: string): Node {
  const fault = (value: unknown): string => `Expected ${typeName(type)}, but the value is ${describe(value)}.`;
  return firstOf('assert', type, args, checkFor(type), (value) => new Failure(path, fault(value)));
}

/** The first of `args` that converts to the type. */
export function coercion(type: Type, args: readonly Node[], path: string): Node {
  const fail = (value: unknown): Failure => new Failure(path, `${quote(value)} is not a valid ${typeName(type)}.`);
  return firstOf('coerce', type, args, CONVERSIONS[type.kind]!, fail);
}

export function describe(value: unknown): string {
  return value === null ? 'null' : `the ${typeName(typeOf(value))} ${quote(value)}`;
}

const toPlainText = (value: unknown): unknown => (value instanceof Formatted ? value : toText(value));

function firstOf(
  op: string,
  type: Type,
  args: readonly Node[],
  to: Conversion,
  fail: (value: unknown) => Failure,
): Node {
  const demand = (value: unknown): unknown => {
    const result = to(value);
    if (result === undefined) throw fail(value);
    return result;
  };
  return makeNode(op, type, args, (code) => {
    if (type.kind === 'formatted' && code.keepsPlainText) return code.call(toPlainText, code.of(args[0]));
    const tries = args.map((arg, i) => code.call(i < args.length - 1 ? to : demand, code.of(arg)));
    return `(${tries.join(' ?? ')})`;
  });
}
