import { createHash } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import type { FastifyReply } from 'fastify';
import { TilepressError } from '../common/errors.js';
import type { Signal } from '../engine/coalescer.js';
import type { Picture } from '../engine/engine.js';
import { expiryOf } from './signature.js';
import type { Site } from './site.js';

/** Tells how many warnings a drawing has. Their text stays in the log, since it may name the operator's files and hosts. */
export const WARNINGS_HEADER = 'x-map-warnings';

/** Sends a drawing, or 304 if the client has it. One drawn while a source was failing is sent with `no-store`. */
export function sendImage(site: Site, reply: FastifyReply, image: Picture): FastifyReply {
  reply.header('x-cache', image.cache);
  if (image.warnings.length > 0) reply.header(WARNINGS_HEADER, image.warnings.length);
  if (!image.cacheable) return reply.header('cache-control', 'no-store').type(image.contentType).send(image.data);
  return sendTagged(reply, image.data, image.contentType, image.etag, site.cacheControl(freshUntil(reply, image)));
}

/** No cache may hand out the answer to a signed URL after that URL has expired. */
function freshUntil({ request }: FastifyReply, { expires = Infinity }: Picture): number {
  const isSigned = request.url.includes('signature=') && request.routeOptions.config.signable;
  return isSigned ? Math.min(expires, expiryOf(request.url) || 0) : expires;
}

/** Sends stored bytes, such as a data tile or a sprite sheet. */
export function sendBytes(site: Site, reply: FastifyReply, data: Buffer, contentType: string): FastifyReply {
  return sendTagged(reply, data, contentType, etagOf(data), site.cacheControl());
}

/** Sends a text that holds this request's URLs, and so is checked on every use. */
export function sendDocument(reply: FastifyReply, text: string, contentType: string): FastifyReply {
  return sendTagged(reply, text, `${contentType}; charset=utf-8`, etagOf(text), 'no-cache');
}

export function sendJson(reply: FastifyReply, value: unknown): FastifyReply {
  return sendDocument(reply, JSON.stringify(value).replaceAll('<', '\\u003c'), 'application/json');
}

function etagOf(data: Buffer | string): string {
  return `"${createHash('sha1').update(data).digest('base64url')}"`;
}

/** Searching for the quoted tag covers lists of tags, and the weak tags that compressing proxies make. */
export function clientHas({ headers, method }: IncomingMessage, etag: string): boolean {
  const known = headers['if-none-match'];
  return known !== undefined && method !== 'POST' && (known === '*' || known.includes(etag));
}

function sendTagged(
  reply: FastifyReply,
  body: Buffer | string,
  contentType: string,
  etag: string,
  cacheControl: string,
): FastifyReply {
  reply.header('etag', etag).header('cache-control', cacheControl);
  if (clientHas(reply.request.raw, etag)) return reply.code(304).send();
  return reply.type(contentType).send(body);
}

/** Aborts when the client leaves before it has its answer. */
export function signalOf(reply: FastifyReply): AbortSignal {
  const controller = new AbortController();
  const response = reply.raw;
  const abort = (): void => {
    if (!response.writableEnded) controller.abort(new TilepressError('aborted', 'The client left.'));
  };
  if (response.destroyed) abort();
  else response.once('close', abort);
  return controller.signal;
}

/** As `signalOf`, for work that only listens while the answer is still to be sent. It is far cheaper. */
export function lightSignalOf({ raw: response }: FastifyReply): Signal {
  return {
    aborted: response.destroyed,
    addEventListener: (_, listener) => response.on('close', listener),
    removeEventListener: (_, listener) => response.off('close', listener),
  };
}
