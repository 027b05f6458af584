import { Compression, ResolvedValueCache, findTile, zxyToTileId, type Entry, type Header, type Source } from 'pmtiles';
import { TilepressError } from '../../common/errors.js';
import { brotliDecompressSync } from '../../common/zlib.js';
import type { Loader } from '../../io/loader.js';
import type { Resource } from '../../io/types.js';
import { showUrl } from '../../io/urls.js';
import { MAX_INFLATED_BYTES, inflate } from '../compression.js';
import type { TileId } from '../types.js';
import type { StoredTile } from './types.js';

/** By the specification, the header and the root directory lie within these first bytes. */
const HEAD_BYTES = 16384;
const MAX_LEAF_DEPTH = 3;
/** A leaf directory holds some thousands of tiles, and takes up to about a mebibyte. */
const CACHED_DIRECTORIES = 32;
/** How long the head is believed if its server does not say, and at the least. */
const USUAL_LIFE_MS = 5 * 60_000;
const SHORTEST_LIFE_MS = 1000;

/** Says that the file is now another, so that offsets from its old directories mean nothing. */
export class Replaced extends Error {
  constructor(readonly head: Resource) {
    super('the archive keeps changing');
  }
}

export async function readHead(url: string, loader: Loader, reload = false): Promise<Resource> {
  return readRange(url, loader, { range: { offset: 0, length: HEAD_BYTES }, reload });
}

async function readRange(url: string, loader: Loader, options: Parameters<Loader['read']>[1]): Promise<Resource> {
  const resource = await loader.read(url, options);
  if (!resource) throw new TilepressError('source', `${showUrl(url)}: there is no such PMTiles archive`);
  return resource;
}

/** One version of a PMTiles file. Its reads throw `Replaced` rather than give bytes of another version. */
export class Edition {
  header!: Header;
  root!: Entry[];
  private readonly source: Source;
  private readonly directories = new ResolvedValueCache(CACHED_DIRECTORIES, false, (data, how) =>
    this.unpack(data, how),
  );
  private readonly reading = new Map<string, Promise<Resource>>();
  private checkedAt = Date.now();
  /** True for a host whose ETag or date differs between answers for one file. */
  private isUnsteady = false;

  static async open(url: string, loader: Loader, head: Resource): Promise<Edition> {
    const edition = new Edition(url, loader, head);
    const header = (edition.header = await edition.directories.getHeader(edition.source));
    edition.root = await edition.directory(header.rootDirectoryOffset, header.rootDirectoryLength);
    return edition;
  }

  private constructor(
    private readonly url: string,
    private readonly loader: Loader,
    private head: Resource,
  ) {
    this.source = {
      getKey: () => url,
      getBytes: async (offset, length) => ({
        data: own((offset === 0 ? this.head : await this.read(offset, length)).data),
      }),
    };
  }

  async metadata(): Promise<unknown> {
    const { jsonMetadataOffset: offset, jsonMetadataLength: length, internalCompression } = this.header;
    if (length === 0) return {};
    const data = await this.unpack(own(await this.early(offset, length)), internalCompression);
    return JSON.parse(new TextDecoder().decode(data));
  }

  /** The directory that an entry with no run of tiles points to. */
  leaf({ offset, length }: Entry): Promise<Entry[]> {
    return this.directory(this.header.leafDirectoryOffset + offset, length);
  }

  /** The bytes of the tile that an entry points to, for a look at the archive as it is opened. */
  async sample({ offset, length }: Entry): Promise<Buffer> {
    return this.asStored(await this.early(this.header.tileDataOffset + offset, length));
  }

  async tile({ z, x, y }: TileId, reuse?: boolean): Promise<StoredTile | undefined> {
    const entry = z > 26 ? null : await this.find(zxyToTileId(z, x, y));
    // A missing tile takes no read that would show a change, and some hosts show none in any read.
    if ((!entry || this.isUnsteady || !stampOf(this.head)) && this.isStale()) await this.confirm();
    if (!entry) return undefined;
    const { data, expires } = await this.read(this.header.tileDataOffset + entry.offset, entry.length, reuse);
    return { data: await this.asStored(data), expires };
  }

  private async find(tileId: number): Promise<Entry | null> {
    let entry = findTile(this.root, tileId);
    for (let depth = 0; entry?.runLength === 0; depth++) {
      if (depth === MAX_LEAF_DEPTH) throw new Error('its directories are nested too deeply');
      entry = findTile(await this.leaf(entry), tileId);
    }
    return entry;
  }

  private directory(offset: number, length: number): Promise<Entry[]> {
    return this.directories.getDirectory(this.source, offset, length, this.header);
  }

  private async early(offset: number, length: number): Promise<Buffer> {
    const { data } = this.head;
    return offset + length <= data.length
      ? data.subarray(offset, offset + length)
      : (await this.read(offset, length)).data;
  }

  /** Tiles stay as they are stored, unless that is Brotli, which their bytes would not tell. */
  private async asStored(data: Buffer): Promise<Buffer> {
    const isBrotli = this.header.tileCompression === Compression.Brotli;
    return isBrotli ? Buffer.from(await this.unpack(own(data), Compression.Brotli)) : data;
  }

  private async unpack(data: ArrayBuffer, compression: Compression): Promise<ArrayBuffer> {
    if (compression === Compression.None) return data;
    const bytes = Buffer.from(data);
    if (compression !== Compression.Brotli) return own(inflate(bytes, showUrl(this.url)));
    return own(brotliDecompressSync(bytes, { maxOutputLength: MAX_INFLATED_BYTES }));
  }

  /** Equal reads in flight are made once. */
  private read(offset: number, length: number, reuse?: boolean): Promise<Resource> {
    const key = `${offset}+${length}`;
    const pending =
      this.reading.get(key) ?? this.readChecked(offset, length, reuse).finally(() => this.reading.delete(key));
    this.reading.set(key, pending);
    return pending;
  }

  private async readChecked(offset: number, length: number, reuse?: boolean): Promise<Resource> {
    const range = { offset, length };
    const fits = (part: Resource): boolean => part.data.length === length && agree(part.size, this.head.size);
    const belongs = (part: Resource): boolean =>
      fits(part) && (this.isUnsteady || agree(stampOf(part), stampOf(this.head)));
    const first = await readRange(this.url, this.loader, { range, reuse });
    if (belongs(first)) return first;
    // Either the range or the head may have come from a cache that still holds another version.
    await this.confirm();
    const second = await readRange(this.url, this.loader, { range, reload: true });
    if (!fits(second))
      throw new Error(second.data.length < length ? 'the archive is cut short' : 'the archive keeps changing');
    if (!belongs(second)) {
      await this.confirm();
      this.isUnsteady = true;
    }
    return second;
  }

  private isStale(): boolean {
    return (
      Date.now() > Math.max(this.head.expires ?? this.checkedAt + USUAL_LIFE_MS, this.checkedAt + SHORTEST_LIFE_MS)
    );
  }

  /** Reads the head again. It holds the offset and length of all else, so it is the surest sign of a version. */
  private async confirm(): Promise<void> {
    const head = await readHead(this.url, this.loader, true);
    // The same head may stand before other tiles and leaves of the same lengths.
    const isRewritten = !this.isUnsteady && !agree(stampOf(head), stampOf(this.head));
    if (!head.data.equals(this.head.data)) throw new Replaced(head);
    if (isRewritten) this.directories.cache.clear();
    this.head = head;
    this.checkedAt = Date.now();
  }
}

/** What a host says of a file's version. A weak ETag promises nothing about bytes. */
function stampOf({ etag, modified }: Resource): string | undefined {
  return etag && !etag.startsWith('W/') ? etag : modified;
}

function agree<T>(a: T | undefined, b: T | undefined): boolean {
  return a === undefined || b === undefined || a === b;
}

/** The bytes in an ArrayBuffer of their own. */
function own(bytes: Buffer): ArrayBuffer {
  const isWhole = bytes.byteLength === bytes.buffer.byteLength;
  return (isWhole ? bytes.buffer : new Uint8Array(bytes).buffer) as ArrayBuffer;
}
