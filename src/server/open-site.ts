import { isDeepStrictEqual } from 'node:util';
import type { Warn } from '../common/errors.js';
import { Engine } from '../engine/engine.js';
import { checkArchives, loadStyles, styleFiles } from './catalog/styles.js';
import { fileStateOf } from './file-state.js';
import type { TilepressOptions } from './options.js';
import { resolveConfig } from './resolve-config.js';
import { Site } from './site.js';
import { warm } from './warm.js';

/** `styles` keeps open files and caches if the config is as it was. `everything` keeps only the threads. */
export type ReloadScope = 'styles' | 'everything';

/** Reads the config and all that it names, and has workers ready to draw it. */
export async function openSite(
  options: TilepressOptions,
  warn: Warn,
  reload?: { of: Site; scope: ReloadScope },
): Promise<Site> {
  const config = await resolveConfig(options);
  config.warnings.forEach(warn);
  const files = config.server.watch ? styleFiles(config) : [];
  const watched = { files, state: await fileStateOf(files) };

  const { workers, cacheDir, redis, ignoreMissingFiles = false } = options;
  const kept = reload?.scope === 'styles' && isDeepStrictEqual(config, reload.of.config) ? reload.of.engine : undefined;
  kept?.forgetStyles();
  const engine =
    kept ??
    (await Engine.create({
      config,
      workers,
      cacheDir,
      redis,
      cache: true,
      whenFull: 'refuse',
      replaces: reload?.of.engine,
      log: { warn },
    }));
  const site = new Site(config, engine, watched);

  // A stray file in a folder that is served whole stops nothing, but a style that was being served never vanishes.
  const mayBeInvalid = (id: string): boolean => config.options.serveAllStyles && !reload?.of.styles.has(id);
  const leniency = { ignoreMissingFiles, mayBeInvalid, warn };
  try {
    for (const style of await loadStyles(config, engine, site.catalog, leniency)) site.styles.set(style.id, style);
    await checkArchives(site.catalog, [...site.styles.values()], leniency);
    if (!kept) await warm(site);
    return site;
  } catch (error) {
    await site.close();
    throw error;
  }
}
