import * as z from 'zod';
import { isHostRule, isNetwork } from '../io/hosts.js';
import { hostsSection } from './sections/hosts.js';
import { limitsSection } from './sections/limits.js';
import { dataEntry, styleEntry } from './sections/maps.js';
import { optionsSection } from './sections/options.js';
import { serverSection } from './sections/server.js';

const MiB = 2 ** 20;
const budget = (bytes: number, description: string): z.ZodDefault<z.ZodInt> =>
  z.int().min(0).default(bytes).describe(description);

const cacheSection = z.object({
  memoryBytes: z
    .int()
    .min(0)
    .optional()
    .describe(
      'The memory for finished images. Without it, they get 32 MiB, of which 8 MiB are for those that have been asked for only once.',
    ),
  dir: z
    .string()
    .optional()
    .describe('A folder for finished images, relative to the config file. Without it, no images are kept on disk.'),
  diskBytes: budget(1024 * MiB, 'The disk space for finished images in `dir`.'),
  redisBytes: budget(256 * MiB, 'The space for finished images in Redis, with `--redis`.'),
  tileBytes: z
    .int()
    .min(0)
    .optional()
    .describe(
      'The memory for decoded source tiles, in each worker. Without it, the workers share 48 MiB out among them, of which MVT tiles take at most two fifths, and each may go up to 48 MiB for its latest 12 tiles.',
    ),
  httpBytes: budget(
    64 * MiB,
    'The memory for responses from remote sources, which all workers share. URLs that requests name get an eighth of this on top.',
  ),
});

const accessSection = z.object({
  hosts: z
    .array(
      z.string().refine(isHostRule, {
        error: 'expected a host such as "example.com", "*.example.com" or "example.com:8443", with no scheme or path',
      }),
    )
    .default([])
    .describe(
      'The hosts that a request may name: `example.com`, `*.example.com`, `example.com:8443`, or `*` for every public host.',
    ),
  networks: z
    .array(z.string().refine(isNetwork, { error: 'expected a network such as "10.0.0.0/8"' }))
    .default([])
    .describe('The private networks, such as `10.0.0.0/8`, that those hosts may be in.'),
  folders: z
    .array(z.string())
    .default([])
    .describe('More folders that a request may read, relative to the config file.'),
});

/** A config file. The config reference is generated from this. */
export const configSchema = z.object({
  $schema: z.string().optional(),
  options: optionsSection.prefault({}),
  styles: z.record(z.string(), styleEntry).default({}),
  data: z.record(z.string(), dataEntry).default({}),
  plugins: z
    .array(z.string())
    .default([])
    .describe('Modules that add expression functions and macros, relative to the config file.'),
  strict: z
    .boolean()
    .default(false)
    .describe('Fail a drawing if its sprite cannot be loaded, instead of drawing it without icons.'),
  server: serverSection.prefault({}),
  hosts: hostsSection.default({}),
  access: accessSection.prefault({}),
  cache: cacheSection.prefault({}),
  limits: limitsSection.prefault({}),
});

/** A config as it is written. */
export type ConfigInput = z.input<typeof configSchema>;
/** A config with its defaults filled in, and its paths still as they were written. */
export type ConfigValues = z.output<typeof configSchema>;
