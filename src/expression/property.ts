import { checkValue, isConstant } from './check-value.js';
import type { Property } from './compiled.js';
import { conversionTo, toText } from './convert.js';
import { Failure, issueOf, quote, type ExpressionIssue } from './errors.js';
import { generate, type Compiled, type Inputs } from './generate.js';
import { isLiteral, makeNode, Reads, type Node } from './node.js';
import type { Environment } from './parse.js';
import { typeFor, type PropertySpec } from './spec.js';
import type { Context, ImageRef } from './values.js';

/** Told of each evaluation that failed. */
export type Report = (issue: ExpressionIssue, context: Context) => void;

/** The types whose values the language wraps in an object, and the renderer wants bare. */
const WRAPPED = new Set<unknown>(['padding', 'numberArray', 'colorArray', 'variableAnchorOffsetCollection']);

const NO_STOPS: readonly number[] = [];
const NO_CONTEXT: Context = { zoom: 0 };

/** Turns a value of the language into the renderer's form. Undefined stands for "use the default". */
function finisherFor(spec: PropertySpec): (value: unknown, context: Inputs) => unknown {
  if (WRAPPED.has(spec.type)) return (value) => (value as { values: unknown } | null)?.values;
  if (spec.type === 'resolvedImage') {
    return (value, context): ImageRef | undefined => {
      const name = toText(value);
      return name ? { name, available: context.hasImage?.(name) ?? false } : undefined;
    };
  }
  const choices = spec.type === 'enum' ? spec.values : undefined;
  if (!choices) return usable;
  return (value) => {
    if (value === null || Object.hasOwn(choices, value as string)) return value ?? undefined;
    throw new Failure('', `Expected one of ${Object.keys(choices).join(', ')}, but the value is ${quote(value)}.`);
  };
}

const usable = (value: unknown): unknown => (value === null || Number.isNaN(value) ? undefined : value);

/** A constant of the property's type as the language holds it; null if there is none. */
function valueOf(json: unknown, spec: PropertySpec): unknown {
  const type = typeFor(spec);
  return json === undefined ? null : ((type ? conversionTo(type)(json) : json) ?? null);
}

function evaluator(node: Node, spec: PropertySpec, fallback: unknown, report: Report | undefined): Compiled {
  const finish = finisherFor(spec);
  const recover = (thrown: unknown, context: Inputs): unknown => {
    report?.(issueOf(thrown), context);
    return finish(fallback, context);
  };
  // An image's availability is known only from the context.
  if (spec.type === 'resolvedImage' && isLiteral(node)) return (context) => finish(node.value, context);
  const standby = finish(fallback, NO_CONTEXT);
  if (isLiteral(node)) {
    try {
      const value = finish(node.value, NO_CONTEXT) ?? standby;
      return () => value;
    } catch (thrown) {
      return (context) => recover(thrown, context);
    }
  }
  // An image is finished from its name, so a name need not become an image first.
  const value = spec.type === 'resolvedImage' && node.op === 'coerce' ? node.args[0] : node;
  const whole = makeNode(
    'property',
    node.type,
    [node],
    (code) => `(${code.call(finish, code.of(value), 'c')} ?? ${code.constant(standby)})`,
  );
  return generate(whole, recover, true);
}

/** Compiles the value of a paint or layout property, or its default where `json` is undefined or null. */
export function makeProperty<T>(
  json: unknown,
  spec: PropertySpec,
  environment: Environment,
  report: Report,
): Property<T> {
  const isSet = json !== undefined && json !== null;
  const source = isSet ? json : spec.default;
  const { node, zoomCurve, legacy } = checkValue(
    source ?? null,
    source === undefined ? {} : spec,
    environment,
    'drawn',
  );
  // The default of `heatmap-color` is a whole ramp, which is no value to fall back to.
  const specDefault = isConstant(spec.default, spec, environment) ? spec.default : 'transparent';
  const fallback = valueOf(legacy?.default ?? specDefault, spec);
  // For a stop function, a missing or mistyped property is the ordinary way to its default.
  const run = evaluator(node, spec, fallback, legacy ? undefined : report) as Compiled<T>;
  // A pattern that does not vary by feature changes at whole zoom levels.
  const isStepped = spec['property-type'] === 'cross-faded' && zoomCurve !== undefined;
  return {
    isSet,
    isFeatureConstant: !(node.reads & Reads.feature),
    isZoomConstant: !(node.reads & Reads.zoom),
    usesFeatureState: !!(node.reads & Reads.featureState),
    zoomStops: zoomCurve?.stops ?? NO_STOPS,
    interpolationFactor: zoomCurve?.factor ?? (() => 0),
    evaluate: isStepped ? (context) => run({ ...context, zoom: Math.floor(context.zoom) }) : run,
  };
}
