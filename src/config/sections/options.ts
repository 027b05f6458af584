import * as z from 'zod';
import { HAN_REGIONS } from '../han-regions.js';

const folder = (description: string): z.ZodOptional<z.ZodString> => z.string().optional().describe(description);
const flag = (value: boolean, description: string): z.ZodDefault<z.ZodBoolean> =>
  z.boolean().default(value).describe(description);
const ignored = z.unknown().optional().describe('Accepted for tileserver-gl configs. It has no effect.');
const quality = z.number().min(1).max(100).optional();

/** An array of names, or one string with commas between them. */
export const nameList = z
  .union([z.string(), z.array(z.string())], { error: 'expected a string or an array of strings' })
  .transform((list) => (typeof list === 'string' ? list.split(',') : list).map((name) => name.trim()).filter(Boolean));

const paths = z.object({
  root: folder('The folder that the others are under, relative to the config file.'),
  fonts: folder('Font files, and folders of glyph ranges. Default: `root`.'),
  sprites: folder('Sprites. Default: `root`.'),
  icons: folder('Marker icons for static maps. Default: `icons`.'),
  styles: folder('Styles. Default: `root`.'),
  mbtiles: folder('MBTiles archives. Default: `root`.'),
  pmtiles: folder('PMTiles archives. Default: `root`.'),
  files: folder('Files that styles name as `file://name`, also served at `/files/`. Default: `files`.'),
});

const effort = (most: number): z.ZodOptional<z.ZodInt> =>
  z
    .int()
    .min(0)
    .max(most)
    .optional()
    .describe(`How much time to spend on a smaller file, from 0 to ${most}. Default: 2.`);

const formatOptions = z.object({
  png: z
    .object({
      progressive: z.boolean().optional().describe('Interlace the image.'),
      compressionLevel: z.int().min(0).max(9).optional().describe('The zlib level.'),
      adaptiveFiltering: z.boolean().optional().describe('Choose a filter for each row.'),
      palette: z.boolean().optional().describe('Reduce the image to a palette.'),
      quality: z.number().min(0).max(100).optional().describe('With a palette: the quality to reach.'),
      effort: z
        .int()
        .min(1)
        .max(10)
        .optional()
        .describe('With a palette: how much time to spend on choosing it, from 1 to 10.'),
      colors: z.int().min(2).max(256).optional().describe('With a palette: the most colours.'),
      dither: z.number().min(0).max(1).optional().describe('With a palette: the strength of dithering.'),
    })
    .optional(),
  jpeg: z
    .object({
      quality: quality.describe('JPEG quality.'),
      progressive: z.boolean().optional().describe('Write a progressive JPEG.'),
    })
    .optional(),
  webp: z.object({ quality: quality.describe('WebP quality.'), effort: effort(6) }).optional(),
  avif: z.object({ quality: quality.describe('AVIF quality.'), effort: effort(9) }).optional(),
});

/** The `options` of a tileserver-gl config. */
export const optionsSection = z.object({
  paths: paths.prefault({}),
  domains: nameList.prefault([]).describe('Host names for tile URLs. A TileJSON lists one URL for each.'),
  allowedHosts: nameList
    .prefault(() => process.env.TILESERVER_GL_ALLOWED_HOSTS ?? '*')
    .describe(
      'The Host headers that may appear in the URLs that the server writes. Also read from `TILESERVER_GL_ALLOWED_HOSTS`.',
    ),
  frontPage: z
    .union([z.boolean(), z.string()], { error: 'expected true, false or the path of an HTML file' })
    .default(true)
    .describe('`false` for no front page, or an HTML file under `root` to serve in its place.'),
  formatOptions: formatOptions.prefault({}),
  formatQuality: z
    .object({
      jpeg: quality.describe('The older name of `formatOptions.jpeg.quality`.'),
      webp: quality.describe('The older name of `formatOptions.webp.quality`.'),
    })
    .optional(),
  maxScaleFactor: z.number().min(1).default(3).describe('The highest pixel ratio that an HTTP request may ask for.'),
  maxSize: z.int().positive().default(2048).describe('The longest image side that an HTTP request may ask for.'),
  pbfAlias: z.string().optional().describe('Another file extension for vector tiles, besides `pbf`.'),
  hanForms: z
    .enum(HAN_REGIONS)
    .optional()
    .describe(
      "Whose shapes the built-in font gives to Han characters. Default: those used at the style's `center`, or else `zh-CN`.",
    ),
  serveAllFonts: flag(false, 'Serve every font in `paths.fonts`, not only those that the styles name.'),
  serveAllStyles: flag(false, 'Serve every `.json` file in `paths.styles`, with its name as the id.'),
  serveStaticMaps: flag(true, 'Serve the static map routes.'),
  watermark: z.string().optional().describe('Text for the bottom left corner of tiles and static maps.'),
  staticAttributionText: z
    .string()
    .optional()
    .describe("The credit on static maps, in place of the sources' own. A request cannot change it."),
  allowRemoteMarkerIcons: flag(false, 'Let requests use images from any public host, if `access.hosts` is empty.'),
  allowInlineMarkerImages: flag(false, 'Let markers be `data:` URLs.'),
  sparse: z.boolean().optional().describe('The default of `data.{id}.sparse`.'),
  dataDecorator: z.unknown().optional().describe('Accepted for tileserver-gl configs, with a warning. It is not run.'),
  tileMargin: ignored,
  minRendererPoolSizes: ignored,
  maxRendererPoolSizes: ignored,
  leafletRetina: ignored,
});
