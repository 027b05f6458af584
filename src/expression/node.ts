import type { Type } from './types.js';

/** What an expression depends on, as bits. */
export const Reads = {
  feature: 1,
  featureState: 2,
  zoom: 4,
  /** Pitch, bearing or distance from the camera. */
  camera: 8,
  globalState: 16,
  /** Any other part of the context: images, a ramp's input, a cluster's running value. */
  context: 32,
} as const;

/** Stands in for the key of a property where it is the feature's geometry type that is read. */
export const GEOMETRY_TYPE = Symbol('geometry type');

/** A checked expression. */
export interface Node {
  /** The operator's name. A node whose value is known is a `literal`, whatever it was folded from. */
  readonly op: string;
  readonly type: Type;
  readonly args: readonly Node[];
  /** `Reads` bits of this node and of all below it. */
  readonly reads: number;
  /** A literal's value. */
  readonly value?: unknown;
  /** True if a failure here must wait for evaluation, even when all the arguments are known. */
  readonly late?: boolean;
  readonly curve?: Curve;
  /** The property whose value is all that it reads of the feature. Null if it reads more, undefined if nothing. */
  readonly onlyKey?: string | typeof GEOMETRY_TYPE | null;
  /** A JavaScript expression for the node's value, in which `c` is the context and `f` the feature. */
  emit(code: Code): string;
}

/** What a node writes its JavaScript with. Each method returns a piece of source. */
export interface Code {
  /** True if text that is converted to the type `formatted` may stay a string. */
  readonly keepsPlainText: boolean;
  of(node: Node): string;
  each(nodes: readonly Node[]): string[];
  constant(value: unknown): string;
  call(run: (...values: never[]) => unknown, ...args: string[]): string;
  /** The name that `make` gave the first time that `key` was asked for. */
  once(key: unknown, make: () => string): string;
  /** Declares a variable that lasts between evaluations. */
  variable(): string;
  /** Declares a function of `c`, `f` and an index `i`, for what needs statements. */
  helper(body: string): string;
  /** The name of a `Choice` among `nodes`. Literals need no code, however many they are. */
  choice(nodes: readonly Node[]): string;
}

/** The input axis of a `step` or `interpolate`, whose input is its first argument. */
export interface Curve {
  readonly stops: readonly number[];
  /** How far `input` lies from `lower` to `upper`. A step has none. */
  readonly factor?: (input: number, lower: number, upper: number) => number;
}

/** The rarer parts of a node. Its `reads` need not count the arguments'. */
export type Traits = Partial<Pick<Node, 'reads' | 'late' | 'curve' | 'onlyKey'>>;

export function makeNode(op: string, type: Type, args: readonly Node[], emit: Node['emit'], traits: Traits = {}): Node {
  let { reads = 0, late = false } = traits;
  let onlyKey = traits.onlyKey ?? (reads & Reads.feature ? null : undefined);
  for (const arg of args) {
    if (arg.onlyKey !== undefined) onlyKey = onlyKey === undefined || onlyKey === arg.onlyKey ? arg.onlyKey : null;
    reads |= arg.reads;
    late ||= arg.late === true;
  }
  return { op, type, args, reads, late, onlyKey, curve: traits.curve, emit };
}

const NO_ARGS: readonly Node[] = [];

export function literal(value: unknown, type: Type, { reads = 0, late = false }: Traits = {}): Node {
  return { op: 'literal', type, args: NO_ARGS, reads, late, value, emit: (code) => code.constant(value) };
}

export function isLiteral(node: Node): boolean {
  return node.op === 'literal';
}

/** A node that calls `run` with the values of `args`. */
export function applied(
  op: string,
  type: Type,
  args: readonly Node[],
  run: (...values: never[]) => unknown,
  traits?: Traits,
): Node {
  return makeNode(op, type, args, (code) => code.call(run, ...code.each(args)), traits);
}
