import * as z from 'zod';

const MiB = 2 ** 20;
export const [USUAL_MAX_SIZE, USUAL_MAX_PIXELS] = [4096, 8192 * 8192];
const limit = (value: number, description: string): z.ZodDefault<z.ZodInt> =>
  z.int().positive().default(value).describe(description);

export const limitsSection = z.object({
  maxSize: limit(USUAL_MAX_SIZE, 'The longest side of an image that is drawn in one piece, in CSS pixels.'),
  maxRatio: z.number().positive().default(10).describe('The highest pixel ratio.'),
  maxPixels: limit(USUAL_MAX_PIXELS, 'The most device pixels in such an image.'),
  posterPixels: z
    .int()
    .positive()
    .optional()
    .describe(
      'The most device pixels in a [poster](print.md#posters). Without it that is 2,500,000,000, but a config that lowers `maxSize` or `maxPixels` allows no posters.',
    ),
  avifPixels: limit(2560 * 2560, 'The most device pixels in an AVIF static map that a request asks for.'),
  canvasPixels: limit(3000 * 3000, 'The most device pixels in a bitmap that a request has the canvas painter draw.'),
  bodyBytes: limit(10 * MiB, 'The largest request body.'),
  overlayVertices: limit(1_000_000, 'The most vertices in one overlay.'),
  markers: limit(100_000, 'The most markers in one overlay.'),
  images: limit(100, 'The most images that one request may add.'),
  imageBytes: limit(10 * MiB, 'The largest file for a marker or an added image.'),
  imagePixels: limit(2048 * 2048, 'The most pixels in a marker or an added image.'),
  styleOperators: limit(
    100_000,
    'The most operators in the expressions of a posted style, or of the layers and filters that a request adds.',
  ),
  decodedBytes: limit(
    192 * MiB,
    'The [budget](limits.md) of one drawing for decoded tiles, images and working memory.',
  ),
  sourceTiles: limit(8192, 'The budget of one drawing for tiles in view, of all sources together.'),
  labelCandidates: limit(500_000, 'The budget of one drawing for places where a label could go.'),
  paintedPixels: limit(1_200_000_000, 'The budget of one drawing for painting and all other work, in pixels.'),
  operatorFactor: limit(64, 'How many times those four budgets the library, the command line and packs get.'),
  queue: limit(256, 'How many drawings may wait for a worker before the server answers 503.'),
  deadlineMs: limit(30_000, 'How long one drawing may take.'),
  workerHeapBytes: z
    .int()
    .min(32 * MiB)
    .default(1536 * MiB)
    .describe('The largest JavaScript heap of one worker.'),
  isolatedBytes: limit(
    300 * MiB,
    'The memory of the [isolated processes](engine.md#isolated-processes), for each worker. They share the sum.',
  ),
  styleMs: limit(
    3000,
    'The processor time for reading a large body or a posted style, and for drawing a small map with a style, layers or filters of its own. Larger maps and data get more.',
  ),
  svgMs: limit(1500, 'The processor time for drawing the SVG images of one request.'),
  sourceBytes: limit(256 * MiB, 'The largest file or response that is read whole, such as GeoJSON or a tile.'),
  fetchTimeoutMs: limit(15_000, 'How long a remote read may take, with its redirects and retries.'),
  fetchRetries: z
    .int()
    .min(0)
    .max(10)
    .default(2)
    .describe('How many times a remote read is tried again after a temporary failure.'),
});
