import type { LayerSpecification, StyleSpecification } from '@maplibre/maplibre-gl-style-spec';
import { isObject } from '../common/checks.js';
import type { Warn } from '../common/errors.js';
import { checkValue, isConstant } from '../expression/check-value.js';
import { makeClusterFunctions, type ClusterFunctions } from '../expression/cluster.js';
import type { Filter, Property } from '../expression/compiled.js';
import { environmentOf, type CompileOptions } from '../expression/environment.js';
import { ExpressionError, located, type ExpressionIssue } from '../expression/errors.js';
import { checkFilter, makeFilter } from '../expression/filter.js';
import type { Environment } from '../expression/parse.js';
import { makeProperty, type Report } from '../expression/property.js';
import type { PropertySpec } from '../expression/spec.js';
import { own } from '../expression/types.js';
import { propertySpecs, SECTIONS } from './properties.js';
import type { Layer } from './types.js';

export type { ClusterFunctions } from '../expression/cluster.js';
export type { CompileOptions, Extensions } from '../expression/environment.js';
export type { PropertySpec } from '../expression/spec.js';

type Group = (typeof SECTIONS)[number];

/** The parts of a layer, which not every type of layer has. */
type LayerParts = Partial<Record<Group, Record<string, unknown>>> & {
  source?: string;
  'source-layer'?: string;
  filter?: unknown;
};

function specOf(layerType: string, group: Group, name: string): PropertySpec | undefined {
  return own(propertySpecs(layerType, group), name) as PropertySpec | undefined;
}

/** Makes reports that between them tell each listener of one failure, however many features fail. */
function reportOnce(): (place: string, outcome: string) => Report {
  const told = new WeakSet<Warn>();
  return (place, outcome) =>
    ({ path, message }, { warn }) => {
      if (!warn || told.has(warn)) return;
      told.add(warn);
      warn(`${place}${path}: ${message} ${outcome}`);
    };
}

const USES_DEFAULT = 'The default is used.';
const IS_ABSENT = 'but the value is null.';
const SKIPS_FEATURE = 'The feature is left out.';

/** Most properties of most layers are left out, and each would otherwise take a kilobyte in every thread. */
const unset = new WeakMap<PropertySpec, Property<unknown>>();

function unsetProperty(spec: PropertySpec): Property<unknown> {
  let property = unset.get(spec);
  if (!property) unset.set(spec, (property = compileProperty(undefined, spec)));
  return property;
}

/** Compiles each part of a layer when it is first asked for: most layers of a style draw nothing on most tiles. */
class LazyLayer implements Layer {
  readonly id: string;
  readonly type: LayerSpecification['type'];
  readonly source: string;
  readonly sourceLayer: string;
  readonly minzoom: number;
  readonly maxzoom: number;
  readonly visible: boolean;
  private readonly parts: LayerParts;
  private readonly environment: Environment;
  private readonly properties = new Map<string, Property<unknown>>();
  private readonly report = reportOnce();
  private compiledFilter?: Filter;
  private mentionsState?: boolean;

  constructor(
    readonly json: LayerSpecification,
    private readonly options: CompileOptions,
  ) {
    this.parts = json as LayerParts;
    this.environment = environmentOf(options);
    this.id = json.id;
    this.type = json.type;
    this.source = this.parts.source ?? '';
    this.sourceLayer = this.parts['source-layer'] ?? '';
    this.minzoom = json.minzoom ?? 0;
    this.maxzoom = json.maxzoom ?? Infinity;
    const visibility = this.parts.layout?.visibility;
    this.visible =
      (Array.isArray(visibility) ? this.property('visibility').evaluate({ zoom: 0 }) : visibility) !== 'none';
  }

  /** Errs towards true, which costs only a second compilation. */
  get usesGlobalState(): boolean {
    const { filter, paint, layout } = this.parts;
    this.mentionsState ??= JSON.stringify([filter, paint, layout]).includes('"global-state"');
    return this.mentionsState || this.options.extensions?.usesGlobalState === true;
  }

  get filter(): Filter | undefined {
    const { filter } = this.parts;
    return this.compiledFilter ?? (filter === undefined || filter === null ? undefined : this.compileFilter(filter));
  }

  private compileFilter(filter: unknown): Filter {
    const place = this.place('filter');
    const tell = this.report(place, SKIPS_FEATURE);
    // Most attributes of a tile schema are optional, and the usual styles compare them to pick the features that have one.
    const report: Report = this.parts['source-layer']
      ? (failure, context) => void (failure.message.endsWith(IS_ABSENT) || tell(failure, context))
      : tell;
    return (this.compiledFilter = located(place, () =>
      makeFilter(filter, this.environment, this.type === 'symbol', report),
    ));
  }

  property<T>(name: string): Property<T> {
    let property = this.properties.get(name);
    if (!property) this.properties.set(name, (property = this.compile(name)));
    return property as Property<T>;
  }

  private compile(name: string): Property<unknown> {
    for (const group of SECTIONS) {
      const spec = specOf(this.type, group, name);
      if (!spec) continue;
      const json = this.parts[group]?.[name];
      if (json === undefined) return unsetProperty(spec);
      const place = this.place(`${group}.${name}`);
      return located(place, () => makeProperty(json, spec, this.environment, this.report(place, USES_DEFAULT)));
    }
    throw new Error(`A ${this.type} layer has no property "${name}".`);
  }

  private place(part: string): string {
    return `Layer ${JSON.stringify(this.id)}, ${part}`;
  }
}

/** A fault in the layer is thrown when its part is first used. `checkLayer` finds them all beforehand. */
export function compileLayer(json: LayerSpecification, options: CompileOptions = {}): Layer {
  return new LazyLayer(json, options);
}

/** The defaults of a style's `state`, overlaid with `given`. A value of null asks for the default. */
export function globalState(
  style: Pick<StyleSpecification, 'state'>,
  given: Record<string, unknown> = {},
): Record<string, unknown> {
  const defaults = Object.entries(style.state ?? {}).map(([name, entry]) => [name, entry?.default]);
  return Object.fromEntries([
    ...defaults,
    ...Object.entries(given).filter(([, value]) => value !== null && value !== undefined),
  ]);
}

export function compileLayers(style: StyleSpecification, options: CompileOptions = {}): Layer[] {
  const withDefaults = { ...options, state: globalState(style, options.state) };
  return style.layers.map((layer) => compileLayer(layer, withDefaults));
}

/** Compiles a filter in either syntax, or throws an `ExpressionError`. */
export function compileFilter(json: unknown, options: CompileOptions = {}): Filter {
  return makeFilter(json, environmentOf(options), true, reportOnce()('filter', SKIPS_FEATURE));
}

/** Compiles a property that is no layer's, such as the light's, or throws an `ExpressionError`. */
export function compileProperty<T>(value: unknown, spec: PropertySpec, options: CompileOptions = {}): Property<T> {
  return makeProperty(value, spec, environmentOf(options), reportOnce()('expression', USES_DEFAULT));
}

/** Compiles a source's `clusterProperties`, or throws an `ExpressionError`. `warn` hears of the first failure. */
export function compileClusterProperties(json: unknown, options: CompileOptions = {}, warn?: Warn): ClusterFunctions {
  const report = reportOnce()('clusterProperties', 'The value is null.');
  return makeClusterFunctions(json, environmentOf(options), (issue) => report(issue, { zoom: 0, warn }));
}

function issuesOf(place: string, check: () => unknown): ExpressionIssue[] {
  try {
    located(place, check);
    return [];
  } catch (error) {
    if (error instanceof ExpressionError) return error.issues;
    throw error;
  }
}

/** The faults in a layer's filter, expressions and stop functions, with paths such as `paint.line-width[2]`. */
export function checkLayer(json: LayerSpecification, options: CompileOptions = {}): ExpressionIssue[] {
  const environment = { ...environmentOf(options), exhaustive: true };
  const parts = json as LayerParts;
  const issues = issuesOf('filter', () => checkFilter(parts.filter, environment, json.type === 'symbol'));
  for (const group of SECTIONS) {
    for (const [name, value] of Object.entries(isObject(parts[group]) ? parts[group] : {})) {
      const spec = specOf(json.type, group, name);
      if (!spec || isConstant(value, spec, environment)) continue;
      issues.push(...issuesOf(`${group}.${name}`, () => checkValue(value, spec, environment, 'drawn')));
    }
  }
  return issues;
}
