import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { oneOf } from '../../common/checks.js';
import type { Config, StyleEntry } from '../../config/config.js';
import type { CheckedTile } from '../../engine/job.js';
import { PAINTERS } from '../../render/formats.js';
import type { ServerContext } from '../context.js';
import { HttpError } from '../errors.js';
import { lightSignalOf, sendImage } from '../reply.js';
import { COLUMN, drawing, fields, PAINTER, STYLE_ID, text, TILE_SIZE, ZOOM } from './schemas.js';
import { parseImageFormat, parseTileId, parseTileName, parseTileSize } from './tile-address.js';

type TileCall = FastifyRequest<{
  Params: { id: string; size?: string; z: string; x: string; tile: string };
  Querystring: { painter?: string | string[] };
}>;

/** What a family of routes assumes where the URL is silent. */
interface Dialect {
  size: string;
  extension?: string;
}

const TILESERVER: Dialect = { size: '256' };
const MAPBOX: Dialect = { size: '512', extension: 'png' };

function parseTile({ params, query }: TileCall, dialect: Dialect, { options }: Config, entry: StyleEntry): CheckedTile {
  const { y: row, ratio, extension = dialect.extension } = parseTileName(params.tile);
  const { maxScaleFactor } = options;
  if (!(ratio > 0 && ratio <= maxScaleFactor)) {
    throw new HttpError(400, `The pixel ratio must be above 0 and at most ${maxScaleFactor}, not ${ratio}.`);
  }
  const { z, x, y } = parseTileId(params.z, params.x, row);
  const tileSize = parseTileSize(params.size ?? dialect.size);
  const watermark = entry.watermark || options.watermark;
  const tile: CheckedTile = { z, x, y, tileSize, ratio, format: parseImageFormat(extension), watermark };
  // As with static maps, the last of a repeated parameter counts.
  const painter = Array.isArray(query.painter) ? query.painter.at(-1) : query.painter;
  if (painter && oneOf(painter, 'painter', PAINTERS) === 'canvas') tile.painter = 'canvas';
  return tile;
}

function handler(context: ServerContext, dialect: Dialect) {
  return (request: TileCall, reply: FastifyReply): Promise<FastifyReply> | undefined => {
    const { site } = context;
    const { handle, entry } = site.rendered(request.params.id);
    const tile = parseTile(request, dialect, site.config, entry);
    // An answer from memory needs no promise, no signal and no hold on the site.
    const cached = site.engine.peekTile(handle, tile);
    if (cached) {
      site.knownTiles?.set(request.url, { route: request.routeOptions.url!, handle, tile });
      return void sendImage(site, reply, cached);
    }
    return context.use(async () => {
      const drawn = await site.engine.renderTile(handle, tile, { trust: 'request', signal: lightSignalOf(reply) });
      return sendImage(site, reply, drawn);
    });
  };
}

const SCHEMA = {
  tags: ['tiles'],
  params: fields({
    user: text('Any name.'),
    id: STYLE_ID,
    size: TILE_SIZE,
    z: ZOOM,
    x: COLUMN,
    tile: text(
      'The row, from the north, then `@{ratio}x` if wanted, and `.png`, `.jpg`, `.webp` or `.avif`.',
      '0@2x.png',
    ),
  }),
  querystring: fields({ painter: PAINTER }),
  response: drawing('The tile.'),
};

export function tileRoutes(app: FastifyInstance, context: ServerContext): void {
  const routes: [string, Dialect, string][] = [
    ['/styles/:id/:z/:x/:tile', TILESERVER, 'A 256-pixel tile, which shows the style at zoom z − 1'],
    ['/styles/:id/:size/:z/:x/:tile', TILESERVER, 'A tile of a given size'],
    ['/styles/v1/:user/:id/tiles/:z/:x/:tile', MAPBOX, 'A 512-pixel tile by its Mapbox URL; PNG by default'],
    ['/styles/v1/:user/:id/tiles/:size/:z/:x/:tile', MAPBOX, 'A tile of a given size by its Mapbox URL'],
  ];
  for (const [url, dialect, summary] of routes)
    app.get(url, { schema: { ...SCHEMA, summary } }, handler(context, dialect));
}
