import fs from 'node:fs';
import type { AddressInfo } from 'node:net';
import { type Command, InvalidArgumentError, Option } from 'commander';
import { bundleUrl } from '../common/assets.js';
import { messageOf, TilepressError } from '../common/errors.js';
import { tuneHeap } from '../common/tune.js';
import type { FontSettings } from '../config/fonts.js';
import type { Server } from '../server/app.js';
import { FONTS_HELP, HAN_FORMS_FLAG, parseRedisUrl, parseWorkers, wholeNumber } from './usage.js';

const DEFAULT_CONFIG = 'config.json';

interface Flags extends FontSettings {
  file?: string;
  mbtiles?: string;
  config?: string;
  port: number;
  bind: string;
  cors: boolean;
  publicUrl?: string;
  public_url?: string;
  trustProxy?: string[];
  workers?: number;
  cacheDir?: string;
  redis?: string;
  fetchTimeout?: number;
  ignoreMissingFiles?: boolean;
  verbose?: boolean | string;
  silent?: boolean;
  logFile?: string;
  log_file?: string;
  log_format?: string;
  metrics?: boolean;
}

function parsePublicUrl(text: string): string {
  if (/^(https?:\/\/[^/]|\/)[^\s?#]*$/i.test(text) && URL.canParse(text, 'http://host')) return text;
  throw new InvalidArgumentError('Expected a URL such as https://example.com/maps, or a path such as /maps.');
}

export function register(program: Command): void {
  const hidden = (flags: string): Option => new Option(flags).hideHelp();
  program
    .command('serve')
    .description('serve tiles, static maps, styles and data over HTTP')
    .argument('[file]', 'an MBTiles or PMTiles file, a PMTiles URL, or a vector pack')
    .option('-c, --config <file>', `config file (default: ${DEFAULT_CONFIG}, if there is one and no file is given)`)
    .option('--fonts <folder>', FONTS_HELP)
    .option(...HAN_FORMS_FLAG)
    .addOption(
      new Option('-p, --port <port>', 'port; 0 picks a free one')
        .env('PORT')
        .default(8080)
        .argParser(wholeNumber(0, 65535)),
    )
    .addOption(new Option('-b, --bind <address>', 'address to listen on').env('BIND').default('127.0.0.1'))
    .option('-u, --public-url <url>', 'what every emitted URL starts with', parsePublicUrl)
    .option(
      '--trust-proxy <list>',
      'whose forwarded headers count: addresses, ranges, loopback, private, all',
      (list) => list.split(/\s*,\s*/),
    )
    .option('-C, --no-cors', 'send no CORS headers')
    .option('--workers <count>', 'drawing threads (default: one for each usable core)', parseWorkers)
    .option('--cache-dir <folder>', 'keep drawn images on disk as well')
    .option('--redis <url>', 'share drawn images with other replicas', parseRedisUrl)
    .option('--fetch-timeout <ms>', 'how long a remote source may take', wholeNumber(1, 3_600_000))
    .option('--ignore-missing-files', 'start with a warning if a data or style file is missing')
    .option('-V, --verbose [level]', 'log cache hits and health checks too')
    .option('-s, --silent', 'log only warnings and errors')
    .option('-l, --log-file <file>', 'append the log to a file (default: standard error)')
    // tileserver-gl's spellings.
    .addOption(hidden('--file <file>'))
    .addOption(hidden('--mbtiles <file>'))
    .addOption(hidden('--public_url <url>').argParser(parsePublicUrl))
    .addOption(hidden('--log_file <file>'))
    .addOption(hidden('-f, --log_format <format>'))
    .addOption(hidden('--metrics'))
    .action(serve);
}

async function serve(argument: string | undefined, flags: Flags): Promise<void> {
  if (flags.workers !== 0) tuneHeap();
  const { createServer } = (await import(bundleUrl('server').href)) as typeof import('../server/app.js');
  // `-V map.mbtiles` reads as a level.
  const swallowed = typeof flags.verbose === 'string' && !/^\d$/.test(flags.verbose) ? flags.verbose : undefined;
  const file = argument ?? flags.file ?? flags.mbtiles ?? swallowed;
  const config = flags.config ?? (file === undefined && fs.existsSync(DEFAULT_CONFIG) ? DEFAULT_CONFIG : undefined);
  // Until the handlers below are in place, SIGHUP would end the process.
  const ignore = (): void => {};
  process.on('SIGHUP', ignore);
  const server = await createServer({
    ...flags,
    file,
    config,
    publicUrl: flags.publicUrl ?? flags.public_url,
    cors: flags.cors ? undefined : false,
    logLevel: flags.silent ? 'warn' : flags.verbose ? 'debug' : 'info',
    logTo: flags.logFile ?? flags.log_file,
  });
  if (file !== undefined && config !== undefined)
    server.context.log.warn(`${file} is ignored, since there is a config.`);
  if (flags.log_format) server.context.log.warn('--log_format is ignored: the log is JSON lines.');
  if (flags.metrics)
    server.context.log.warn("--metrics is not needed: /metrics is always served, on the server's own port.");
  obeySignals(server);
  // A failure that nobody catches belongs to one request at most, and is no reason to drop all the others.
  const logFailure = (error: unknown): void => server.context.log.error({ err: error }, 'Unexpected failure');
  process.removeAllListeners('uncaughtException').on('uncaughtException', logFailure);
  process.on('unhandledRejection', logFailure);
  process.off('SIGHUP', ignore);
  await listen(server, flags);
}

async function listen({ app, context }: Server, { port, bind }: Flags): Promise<void> {
  try {
    await app.listen({ port, host: bind });
  } catch (error) {
    await app.close();
    const taken = (error as NodeJS.ErrnoException).code === 'EADDRINUSE';
    const cause = taken ? 'the port is taken. Choose another with --port.' : messageOf(error);
    throw new TilepressError('invalid', `Cannot listen on ${bind}, port ${port}: ${cause}`);
  }
  const bound = app.server.address() as AddressInfo;
  const everywhere = bound.address === '0.0.0.0' || bound.address === '::';
  const host = everywhere ? 'localhost' : bound.family === 'IPv6' ? `[${bound.address}]` : bound.address;
  const ids = [...context.site.styles.keys()];
  const styles = ids.length > 0 && ids.length <= 5 ? ids.join(', ') : `${ids.length} styles`;
  console.error(`Serving ${styles} at http://${host}:${bound.port}/`);
}

function obeySignals({ app, context }: Server): void {
  process.on('SIGHUP', () => context.reloadBecause('SIGHUP'));
  for (const signal of ['SIGTERM', 'SIGINT']) {
    process.on(signal, () => {
      if (context.draining) {
        // Ctrl-C a second time means now. A supervisor's repeated SIGTERM does not.
        if (signal === 'SIGINT') process.exit(130);
        return;
      }
      context.draining = true;
      context.log.info(`${signal}: finishing the open requests`);
      void app.close().then(() => process.exit());
    });
  }
}
