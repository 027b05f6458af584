import * as z from 'zod';
import { nameList } from './options.js';

export const isQuotedNumber = (value: unknown): boolean =>
  typeof value === 'string' && /^\s*-?\d+(\.\d+)?\s*$/.test(value);

const isAbsentOrNumbers = (value: unknown, ...lengths: number[]): boolean =>
  value === undefined || (Array.isArray(value) && lengths.includes(value.length) && value.every(Number.isFinite));

const NUMERIC_FIELDS = ['bounds', 'center', 'minzoom', 'maxzoom'];

/** Templates write numbers in quotes, here as elsewhere in a config. */
function unquoteNumbers(fields: Record<string, unknown>): Record<string, unknown> {
  const unquote = (value: unknown): unknown => (isQuotedNumber(value) ? Number(value) : value);
  const numeric = Object.entries(fields)
    .filter(([name]) => NUMERIC_FIELDS.includes(name))
    .map(([name, value]) => [name, Array.isArray(value) ? value.map(unquote) : unquote(value)]);
  return { ...fields, ...Object.fromEntries(numeric) };
}

const tilejson = z
  .record(z.string(), z.unknown())
  .overwrite(unquoteNumbers)
  .refine(({ bounds }) => isAbsentOrNumbers(bounds, 4), {
    path: ['bounds'],
    error: 'expected four numbers: west, south, east, north',
  })
  .refine(({ center }) => isAbsentOrNumbers(center, 2, 3), {
    path: ['center'],
    error: 'expected numbers: longitude, latitude, zoom',
  })
  .default({});

const domains = nameList.optional().describe('Overrides `options.domains` for these tiles.');

export const styleEntry = z.object({
  style: z.string().min(1).describe('A file under `paths.styles`, a URL, or a built-in style. Required.'),
  serve_rendered: z.boolean().default(true).describe('Serve images of this style.'),
  serve_data: z.boolean().default(true).describe("Serve the style's JSON, sprites and fonts."),
  tilejson: tilejson.describe("Values that override those of the style's TileJSON."),
  domains,
  watermark: z.string().optional().describe('Overrides `options.watermark` for this style.'),
  staticAttributionText: z.string().optional().describe('Overrides `options.staticAttributionText` for this style.'),
  terrain: z
    .boolean()
    .optional()
    .describe('`true` draws static map URLs on [terrain](terrain.md), unless they have a `terrain` parameter.'),
  projection: z
    .enum(['mercator', 'globe'])
    .optional()
    .describe('The projection of static map URLs that have no `projection` parameter. Default: `mercator`.'),
  mapping: z
    .record(z.string(), z.string())
    .default({})
    .describe('Maps the data ids that the style names to ids in `data`.'),
});

export const dataEntry = z
  .object({
    mbtiles: z.string().min(1).optional().describe('A file under `paths.mbtiles`.'),
    pmtiles: z.string().min(1).optional().describe('A file under `paths.pmtiles`, an HTTP URL or an S3 URL.'),
    encoding: z
      .enum(['mapbox', 'terrarium'])
      .optional()
      .describe('How the tiles encode heights. It turns on the elevation routes.'),
    tileSize: z.int().positive().optional().describe('The side of a raster tile in pixels.'),
    sparse: z
      .boolean()
      .optional()
      .describe(
        '`true` draws a missing tile from its ancestor and serves it as 404; `false` leaves it empty and serves 204. Default: `true` for raster data only.',
      ),
    tilejson: tilejson.describe(
      "Values that override those of the archive's TileJSON. Its zooms limit what `/data` serves.",
    ),
    domains,
    s3Profile: z.string().optional().describe('The profile of the AWS credentials file to use.'),
    s3Region: z
      .string()
      .optional()
      .describe("The bucket's region. Default: `AWS_REGION`, the profile's, or `us-east-1`."),
    s3UrlFormat: z
      .enum(['aws', 'custom'])
      .optional()
      .describe(
        'Whether an S3 URL starts with a bucket or with an endpoint. Default: an endpoint if it has a port, or a dot and two more steps.',
      ),
    requestPayer: z.boolean().optional().describe('Agree to pay for reads from a requester-pays bucket.'),
  })
  .refine((entry) => (entry.mbtiles === undefined) !== (entry.pmtiles === undefined), {
    error: 'needs either "mbtiles" or "pmtiles"',
  });
