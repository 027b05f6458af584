import type { Budget } from '../common/budget.js';
import { isObject } from '../common/checks.js';
import { messageOf, TilepressError, type Warn } from '../common/errors.js';
import { statedPixels } from '../common/image-size.js';
import { parseJson } from '../common/json.js';
import type { Loader } from '../io/loader.js';
import { showUrl } from '../io/urls.js';
import { cutImage, decodeImage, type Bitmap } from './images.js';
import { decodePlainPng } from './plain-png.js';
import type { Images, LoadedStyle, StyleImage } from './types.js';

export { loadImage } from './images.js';

export interface Sprites {
  /** The images for a drawing ratio. A sheet that cannot be had is reported and left out. */
  images(ratio: number, report: { warn: Warn; degrade: Warn }): Promise<Images>;
}

/** One of a style's sprites. Its `url` lacks the ratio and the extension. */
export interface SpriteSheet {
  id: string;
  url: string;
}

interface LoadedSheet {
  index: Record<string, unknown>;
  bitmap: Bitmap;
}

interface Outcome {
  images: Images & { names(): string[] };
  warnings: string[];
  /** Faults that may pass. */
  failures: string[];
}

const MAX_SPRITE_RATIO = 4;
const MAX_SHEET_PIXELS = 8192 * 8192;
/** Under a budget: what a sheet pays for, and may have, if its format's header is not read. */
const UNSTATED_PIXELS = 2048 * 2048;
/** How long a failure stands before the sheet is asked for again, so that a dead host does not delay every drawing. */
const RETRY_AFTER_MS = 2000;

export function spriteSheets({ json: { sprite } }: Pick<LoadedStyle, 'json'>): SpriteSheet[] {
  return typeof sprite === 'string' ? [{ id: 'default', url: sprite }] : (sprite ?? []);
}

/** The two files of a sheet at a whole ratio. The suffix goes before any query. */
export function spriteUrls(url: string, ratio: number): { json: string; png: string } {
  const suffix = ratio > 1 ? `@${ratio}x` : '';
  const file = (extension: string): string => url.replace(/(?=[?#])|$/, `${suffix}.${extension}`);
  return { json: file('json'), png: file('png') };
}

/** The whole ratios to try for a drawing ratio, best first: rounded up, then lower ones, then @2x in place of @1x. */
export function spriteRatios(ratio: number): number[] {
  const wanted = Math.max(1, Math.min(MAX_SPRITE_RATIO, Math.ceil(ratio)));
  return wanted === 1 ? [1, 2] : Array.from({ length: wanted }, (_, step) => wanted - step);
}

/** With `strict`, a sheet that cannot be had is an error. A `budget` pays for all sheets, at every ratio. */
export function createSprites(
  style: LoadedStyle,
  loader: Loader,
  { strict = false, budget }: { strict?: boolean; budget?: Budget } = {},
): Sprites {
  const outcomes = new Map<number, { outcome: Promise<Outcome>; expires: number }>();
  return {
    async images(ratio, report) {
      const [wanted] = spriteRatios(ratio);
      let entry = outcomes.get(wanted);
      if (!entry || entry.expires < Date.now()) {
        outcomes.set(wanted, (entry = { outcome: loadSprites(style, wanted, loader, budget), expires: Infinity }));
      }
      const { images, warnings, failures } = await entry.outcome;
      budget?.check();
      if (failures.length > 0) entry.expires = Math.min(entry.expires, Date.now() + RETRY_AFTER_MS);
      if (strict && warnings.length + failures.length > 0)
        throw new TilepressError('source', [...warnings, ...failures].join('\n'));
      for (const message of warnings) report.warn(`${message} Its icons and patterns are left out.`);
      for (const message of failures) report.degrade(`${message} Its icons and patterns are left out.`);
      return images;
    },
  };
}

/** Loads every sheet of a style. It never rejects. */
export async function loadSprites(
  style: LoadedStyle,
  ratio: number,
  loader: Loader,
  budget?: Budget,
): Promise<Outcome> {
  const entries = new Map<string, { bitmap: Bitmap; entry: unknown; image?: StyleImage }>();
  const warnings: string[] = [];
  const failures: string[] = [];
  const sheets = spriteSheets(style);
  const results = await Promise.allSettled(sheets.map(({ url }) => loadSheet(url, ratio, loader, budget)));
  for (const [at, result] of results.entries()) {
    if (result.status === 'rejected') {
      const mayPass = !(result.reason instanceof TilepressError) || /^(source|aborted)/.test(result.reason.code);
      (mayPass ? failures : warnings).push(`${style.name}: sprite: ${messageOf(result.reason)}`);
      continue;
    }
    const { index, bitmap } = result.value;
    const prefix = sheets[at].id === 'default' ? '' : `${sheets[at].id}:`;
    for (const [name, entry] of Object.entries(index)) entries.set(prefix + name, { bitmap, entry });
  }
  // An image is cut from its sheet on first use: a map shows few of them.
  const get = (name: string): StyleImage | undefined => {
    const found = entries.get(name);
    return found && (found.image ??= cutImage(found.bitmap, found.entry));
  };
  return {
    images: { get, has: (name) => get(name) !== undefined, names: () => [...entries.keys()] },
    warnings,
    failures,
  };
}

async function loadSheet(url: string, ratio: number, loader: Loader, budget?: Budget): Promise<LoadedSheet> {
  let firstFault: unknown;
  for (const candidate of spriteRatios(ratio)) {
    const urls = spriteUrls(url, candidate);
    try {
      const [json, png] = await Promise.all([loader.read(urls.json), loader.read(urls.png)]);
      if (!json || !png)
        throw new TilepressError('not-found', `there is nothing at ${showUrl(json ? urls.png : urls.json)}.`);
      const stated = statedPixels(png.data);
      budget?.spend('bytes', json.data.length + (stated ?? UNSTATED_PIXELS) * 4, 'The sprite');
      const maxPixels = budget && stated === undefined ? UNSTATED_PIXELS : MAX_SHEET_PIXELS;
      const index = parseJson(json.data, showUrl(urls.json));
      if (!isObject(index))
        throw new TilepressError('invalid', `${showUrl(urls.json)}: a sprite's index must be a JSON object.`);
      const bitmap = (await decodePlainPng(png.data)) ?? (await decodeImage(png.data, showUrl(urls.png), maxPixels));
      return { index, bitmap };
    } catch (error) {
      // Hosts turn down a ratio that they lack with 400 or 403 as well as 404.
      const isAbsent = error instanceof TilepressError && (error.code === 'not-found' || isRefusal(error));
      if (!isAbsent) throw error;
      firstFault = candidate === 1 ? error : (firstFault ?? error);
    }
  }
  throw firstFault;
}

function isRefusal({ cause }: TilepressError): boolean {
  return isObject(cause) && (cause.status === 400 || cause.status === 403);
}
