import * as z from 'zod';
import { isHostRule } from '../../io/hosts.js';
import type { HostSettings } from '../../io/types.js';

const VARIABLE = /\$\{(\w+)\}/g;
const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]+$/;
/** These describe the connection and the range, which Tilepress chooses. */
const OWN_HEADERS = /^(range|connection|keep-alive|upgrade|expect|transfer-encoding|content-length|accept-encoding)$/i;
const PUBLIC_HEADERS = /^(referer|origin|user-agent|host|accept.*)$/i;
const SECRET_PARAMETER = /key|token|secret|sig|pass|auth|code|app_?id/i;

/** A secret that comes from a file often ends in a line break. */
const variable = (name: string): string => process.env[name]?.trim() ?? '';
const variablesIn = (text: string): string[] => [...text.matchAll(VARIABLE)].map(([, name]) => name);
const expand = (text: string): string => text.replace(VARIABLE, (_, name: string) => variable(name));

const values = z.record(z.string(), z.union([z.string(), z.number(), z.boolean()], 'expected a string')).default({});

const hostEntry = z.object({
  headers: values.describe('Headers to send to this host. `${NAME}` in a value is an environment variable.'),
  query: values.describe('Query parameters to add, or placeholders to fill in. `${NAME}` works here too.'),
  missing: z
    .array(z.int().min(400).max(599))
    .default([])
    .describe('The statuses that mean "no such tile", besides 404 and 410.'),
  forRequests: z
    .boolean()
    .default(false)
    .describe('Add the headers and the query also to URLs that a request names, if `access.hosts` allows them.'),
});

type HostEntry = z.output<typeof hostEntry>;

/** Each fault of an entry, with its path. No message shows a value. */
function* faultsOf(host: string, entry: HostEntry): Iterable<[string[], string]> {
  if (!isHostRule(host))
    yield [[], 'expected a host such as "example.com", "*.example.com" or "example.com:8443", with no scheme or path'];
  for (const field of ['headers', 'query'] as const) {
    for (const [name, written] of Object.entries(entry[field])) {
      const at = [field, name];
      const unset = variablesIn(String(written)).find((name) => !variable(name));
      if (/^\*(:|$)/.test(host)) yield [at, 'would be sent to every host. Name the host that it is for'];
      if (unset) yield [at, `the environment variable ${unset} is empty or not set`];
      if (field === 'query') continue;
      if (!HEADER_NAME.test(name) || OWN_HEADERS.test(name)) yield [at, 'is not a header that can be set'];
      if (/[^\t -~]/.test(expand(String(written)))) yield [at, 'a header may hold only printable ASCII characters'];
    }
  }
}

export const hostsSection = z.record(z.string(), hostEntry).superRefine((hosts, context) => {
  for (const [host, entry] of Object.entries(hosts)) {
    for (const [path, message] of faultsOf(host, entry))
      context.addIssue({ code: 'custom', path: [host, ...path], message });
  }
});

/** A checked entry with its variables filled in, and with a list of what in it is secret. */
export function resolveHost({ headers, query, missing, forRequests }: HostEntry): HostSettings {
  const texts = (record: HostEntry['query']): string[][] => Object.entries(record).map((pair) => pair.map(String));
  const secrets = [
    ...texts(headers).flatMap(([name, text]) =>
      // The last word of "Bearer …" is the secret.
      PUBLIC_HEADERS.test(name) ? [] : [...variablesIn(text).map(variable), expand(text).split(' ').at(-1)!],
    ),
    ...texts(query).flatMap(([name, text]) => [
      ...variablesIn(text).map(variable),
      SECRET_PARAMETER.test(name) ? expand(text) : '',
    ]),
  ];
  return {
    headers: Object.fromEntries(texts(headers).map(([name, text]) => [name.toLowerCase(), expand(text)])),
    query: Object.fromEntries(texts(query).map(([name, text]) => [name, expand(text)])),
    missing,
    forRequests,
    secrets: [...new Set(secrets)].filter(Boolean),
  };
}
