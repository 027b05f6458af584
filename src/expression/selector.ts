import { generate, type Compiled, type Recover } from './generate.js';
import { GEOMETRY_TYPE, type Node } from './node.js';
import { group, keepNumbers, numberValues, Rows } from './rows.js';
import type { Column, Context, FeatureTable } from './values.js';

/** Gives the indices of the features that pass, ascending. */
export type Selector = (context: Context, table: FeatureTable) => Uint32Array;

/** Grouping is a pass over all features. With less than this share of them left, testing each is cheaper. */
const WORTH_GROUPING = 1 / 8;

/** Requests can bring filters on any key, and a table lives as long as its tile is cached. */
const MAX_KEYS = 16;

const NONE = new Uint32Array(0);

type Key = string | typeof GEOMETRY_TYPE;

function columnOf(table: FeatureTable, key: Node['onlyKey'], left: number): Column | null | undefined {
  if (key === null || key === undefined) return undefined;
  const known = (table.columns ??= new Map<string | symbol, Column | null>());
  let column = known.get(key);
  if (column === undefined && known.size < MAX_KEYS && left >= table.length * WORTH_GROUPING)
    known.set(key, (column = readColumn(table, key)));
  return column;
}

function readColumn(table: FeatureTable, key: Key): Column | null {
  if (key === GEOMETRY_TYPE) return group(table, table.types, (index) => table.types[index]);
  const numbers = table.valueIds?.(key) ?? numberValues(table.column(key));
  if (!numbers) return null;
  return group(table, numbers, (index) => table.feature(index).get(key)) ?? keepNumbers(table, numbers);
}

function conditionsOf(node: Node): readonly Node[] {
  return node.op === 'all' ? node.args.flatMap(conditionsOf) : [node];
}

/**
 * Compiles a filter for whole tables. Each condition of an `all` narrows the set of features in turn. Most conditions
 * read one property, and thousands of roads have a dozen classes between them, so such a condition is evaluated once
 * for each value. The loops are the same for all filters, and so are optimised once.
 */
export function makeSelector(node: Node, recover: Recover): Selector {
  const conditions = conditionsOf(node);
  const compiled: Compiled<boolean>[] = [];
  return (context, table) => {
    const rows = new Rows(table.length);
    for (let i = 0; i < conditions.length && rows.count > 0; i++) {
      const column = columnOf(table, conditions[i].onlyKey, rows.count);
      const passes = (compiled[i] ??= generate(conditions[i], recover));
      if (!column) rows.narrow(passes, context, table);
      else if (column instanceof Uint16Array) rows.narrowByNumber(passes, context, table, column);
      else rows.narrowByGroup(passes, context, column);
    }
    return rows.count > 0 ? rows.indices(table.arena) : NONE;
  };
}
