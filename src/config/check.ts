import * as z from 'zod';
import { describeValue, isObject } from '../common/checks.js';
import { TilepressError } from '../common/errors.js';
import { formatPath, type JsonPath } from '../common/json.js';
import { didYouMean } from '../common/suggest.js';
import { configSchema, type ConfigValues } from './schema.js';
import { isQuotedNumber } from './sections/maps.js';

/** Turns a JSON path into the start of a message: the file, the line and the path. */
export type Locate = (path: JsonPath) => string;

const TYPE_NAMES: Record<string, string> = {
  int: 'a whole number',
  boolean: 'true or false',
  array: 'an array',
  object: 'an object',
  record: 'an object',
};

/** Checks a parsed config and fills in its defaults. Every fault is in the error; unknown keys are only warnings. */
export function checkConfig(raw: unknown, locate: Locate): { values: ConfigValues; warnings: string[] } {
  const warnings: string[] = [];
  const tidied = tidy(configSchema, raw, [], (path, hint) => warnings.push(`${locate(path)}: unknown key.${hint}`));
  const result = configSchema.safeParse(tidied, { error: explain });
  if (result.success) return { values: result.data, warnings };
  const faults = result.error.issues.map(
    ({ path, message }) => `${locate(path as JsonPath)}: ${message.replace(/(?<![.?])$/, '.')}`,
  );
  // A misspelt key is often why a required one is missing.
  throw new TilepressError('invalid', [...faults, ...warnings].join('\n'));
}

function explain(issue: z.core.$ZodRawIssue): string | undefined {
  const mayBeSecret =
    typeof issue.input === 'string' &&
    (issue.input.includes('://') || ['server', 'hosts'].includes(String(issue.path?.[0])));
  const found = mayBeSecret ? 'a string' : describeValue(issue.input);
  switch (issue.code) {
    case 'invalid_type':
      return `expected ${TYPE_NAMES[issue.expected] ?? `a ${issue.expected}`}, found ${found}`;
    case 'invalid_value': {
      const names = issue.values.map(String);
      return `expected one of ${names.join(', ')}, found ${found}.${didYouMean(String(issue.input), names)}`;
    }
    case 'too_small':
      if (issue.origin === 'string')
        return issue.minimum === 1 ? 'must not be empty' : `needs ${issue.minimum} characters or more`;
      return typeof issue.input === 'number'
        ? `must be ${issue.inclusive ? 'at least' : 'more than'} ${issue.minimum}, found ${found}`
        : undefined;
    case 'too_big':
      return typeof issue.input === 'number' ? `must be at most ${issue.maximum}, found ${found}` : undefined;
    default:
      return undefined;
  }
}

/** A schema without the wrappers that make it optional, give it a default or transform it. */
function unwrap(schema: z.core.$ZodType): z.core.$ZodType {
  if (schema instanceof z.ZodPipe) return unwrap(schema.in);
  const { def } = schema._zod;
  return 'innerType' in def ? unwrap(def.innerType as z.core.$ZodType) : schema;
}

/**
 * Reports unknown keys, and mends what templates and scripts write and tileserver-gl lets pass: null for a key that is
 * left out, and a number in quotes.
 */
function tidy(
  schema: z.core.$ZodType,
  value: unknown,
  path: JsonPath,
  unknown: (path: JsonPath, hint: string) => void,
): unknown {
  const inner = unwrap(schema);
  if (inner instanceof z.ZodNumber && isQuotedNumber(value)) return Number(value);
  if (!isObject(value) || !(inner instanceof z.ZodObject || inner instanceof z.ZodRecord)) return value;
  const entries = Object.entries(value).flatMap(([key, member]) => {
    const here = [...path, key];
    if (inner instanceof z.ZodRecord) return [[key, tidy(inner.valueType, member, here, unknown)]];
    if (Object.hasOwn(inner.shape, key))
      return member === null ? [] : [[key, tidy(inner.shape[key], member, here, unknown)]];
    unknown(here, didYouMean(key, Object.keys(inner.shape)) || misplaced(key));
    return [];
  });
  return Object.fromEntries(entries);
}

/** A hint for a key that is right but stands in the wrong section. */
function misplaced(key: string): string {
  const search = (schema: z.core.$ZodType, path: JsonPath): JsonPath[] => {
    const inner = unwrap(schema);
    if (!(inner instanceof z.ZodObject)) return [];
    if (Object.hasOwn(inner.shape, key)) return [[...path, key]];
    return Object.entries(inner.shape).flatMap(([name, member]) => search(member, [...path, name]));
  };
  const [home] = search(configSchema, []);
  return home ? ` Did you mean ${formatPath(home)}?` : '';
}
