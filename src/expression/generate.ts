import { LRUCache } from 'lru-cache';
import { OverBudget } from '../common/budget.js';
import { countWork } from '../common/meter.js';
import { type Code, isLiteral, type Node } from './node.js';
import type { Context, Feature } from './values.js';

export interface Inputs extends Context {
  /** Read only by code that was compiled with no state to fold in. */
  globalState?: Readonly<Record<string, unknown>>;
}

export type Compiled<T = unknown> = (context: Inputs, feature?: Feature) => T;

/** Evaluates one of several nodes. */
export type Choice = (context: Inputs, feature: Feature, index: number) => unknown;

/** Gives the result of an evaluation that threw. */
export type Recover = (thrown: unknown, context: Inputs) => unknown;

// In painted pixels: a call of generated code, each character of it, and a throw from it.
const CALL_WORK = 20;
const CHARACTER_WORK = 0.4;
const FAILURE_WORK = 3000;
/** Code longer than this stays unoptimised, and each character of it costs more. */
const LONG_CODE = 10_000;
const LONG_CHARACTER_WORK = 3;

/** A refused drawing is no fault of the expression, and must not leave a default value in any cache. */
function countFailure(thrown: unknown): void {
  if (thrown instanceof OverBudget) throw thrown;
  countWork(FAILURE_WORK);
}

const NO_FEATURE: Feature = {
  type: 0,
  id: undefined,
  get: () => undefined,
  properties: () => ({}),
  toGeometry: () => undefined,
};

/**
 * The JavaScript of one expression, as it is written. Every name, string and number of the style goes through
 * `constant`, which keeps it in a table beside the code. So the source holds nothing but the operators' own templates,
 * and expressions of one shape share one source, which V8 compiles and optimises once.
 */
class CodeWriter implements Code {
  readonly constants: unknown[] = [];
  private readonly declarations: string[] = [];
  private readonly names = new Map<unknown, string>();

  constructor(readonly keepsPlainText: boolean) {}

  of(node: Node): string {
    return node.emit(this);
  }

  each(nodes: readonly Node[]): string[] {
    return nodes.map((node) => node.emit(this));
  }

  constant(value: unknown): string {
    if (value === null || typeof value === 'boolean') return String(value);
    const add = (): string => `k${this.constants.push(value) - 1}`;
    return typeof value === 'function' ? this.once(value, add) : add();
  }

  call(run: (...values: never[]) => unknown, ...args: string[]): string {
    return `${this.constant(run)}(${args.join(', ')})`;
  }

  once(key: unknown, make: () => string): string {
    let name = this.names.get(key);
    if (name === undefined) this.names.set(key, (name = make()));
    return name;
  }

  variable(): string {
    const name = `v${this.declarations.length}`;
    this.declarations.push(`let ${name};`);
    return name;
  }

  helper(body: string): string {
    return this.declare(this.counted(body));
  }

  private declare(body: string): string {
    const name = `h${this.declarations.length}`;
    this.declarations.push(`function ${name}(c, f, i) { ${body} }`);
    return name;
  }

  /** Statements that first count their own work, which grows with their length. */
  private counted(body: string): string {
    const work = CALL_WORK + body.length * (body.length > LONG_CODE ? LONG_CHARACTER_WORK : CHARACTER_WORK);
    return `${this.call(countWork, String(Math.ceil(work)))}; ${body}`;
  }

  choice(nodes: readonly Node[]): string {
    if (nodes.every(isLiteral)) {
      const values = nodes.map((node) => node.value);
      return this.constant(((_context, _feature, index) => values[index]) satisfies Choice);
    }
    const cases = nodes.map((node, i) => `case ${i}: ${this.counted(`return ${this.of(node)};`)}`);
    return this.declare(`switch (i) { ${cases.join(' ')} }`);
  }

  /** The body of a function of the constants `k` that returns the compiled function. */
  source(node: Node, recover?: Recover): string {
    let body = this.counted(`return ${this.of(node)};`);
    if (recover)
      body = `try { ${body} } catch (thrown) { ${this.call(countFailure, 'thrown')}; return ${this.call(recover, 'thrown', 'c')}; }`;
    const main = `return (c, f = ${this.constant(NO_FEATURE)}) => { ${body} };`;
    const table = this.constants.map((_, i) => `k${i} = k[${i}]`).join(', ');
    return ['"use strict";', `const ${table};`, ...this.declarations, main].join('\n');
  }
}

type Factory = (constants: unknown[]) => Compiled;

/** Bytecode and machine code together weigh about ten times their source. */
const factories = new LRUCache<string, Factory>({
  maxSize: 8 * 2 ** 20,
  sizeCalculation: (_, source) => 10 * source.length,
});

/** Compiles a node. Without `recover`, the function throws where evaluation fails. */
export function generate<T = unknown>(node: Node, recover?: Recover, keepsPlainText = false): Compiled<T> {
  const { value } = node;
  if (isLiteral(node)) return () => value as T;
  const code = new CodeWriter(keepsPlainText);
  const source = code.source(node, recover);
  let factory = factories.get(source);
  if (!factory) factories.set(source, (factory = new Function('k', source) as Factory));
  return factory(code.constants) as Compiled<T>;
}
