import fs from 'node:fs';
import { setImmediate } from 'node:timers/promises';
import { TilepressError } from '../../common/errors.js';
import { gzipSync } from '../../common/zlib.js';
import type { Container, Metadata } from './container.js';
import type { Sqlite } from './database.js';
import type { TileCounts } from './journal.js';
import { encodeDirectory, encodeHeader, type DirectoryEntry, HEADER_BYTES, PREFIX_BYTES } from './pmtiles-format.js';

/** Entries in a leaf directory, unless the root then has no room for all the leaves. */
const LEAF_ENTRIES = 4096;
/** More entries than this are not tried in the root alone: a reader would have to parse them all for its first tile. */
const MAX_ROOT_ENTRIES = 16_384;

const ENTRIES = 'SELECT tile, offset, length, run FROM entries WHERE part = ?';
const TOTALS = 'SELECT total(run) AS tiles, coalesce(max(offset + length), 0) AS bytes FROM entries WHERE part = ?';

/**
 * PMTiles 3, written in one pass: room for the header and root, the tiles as they come, then the metadata and the leaf
 * directories. Until then the entries wait in the journal. The header goes in last, so no reader opens it earlier.
 */
export class PmtilesContainer implements Container {
  private readonly fd: number;
  /** The length of the tile data so far. */
  private end: number;
  private last: DirectoryEntry | undefined;

  constructor(
    file: string,
    private readonly journal: Sqlite,
    private readonly part: string,
    private readonly counts: Readonly<TileCounts>,
  ) {
    const totals = journal.get<{ tiles: number; bytes: number }>(TOTALS, part)!;
    if (totals.tiles !== counts.tiles || totals.bytes !== counts.bytes)
      throw new TilepressError(
        'invalid',
        `The journal of ${file} is damaged. Delete the unfinished pack to start again.`,
      );
    this.end = counts.bytes;
    this.last = journal.get<DirectoryEntry>(`${ENTRIES} ORDER BY tile DESC LIMIT 1`, part);
    this.fd = fs.openSync(file, fs.constants.O_RDWR | fs.constants.O_CREAT);
    if (this.end > 0 && fs.fstatSync(this.fd).size < PREFIX_BYTES + this.end) {
      this.close();
      throw new TilepressError(
        'invalid',
        `${file} is shorter than its journal says. Delete the unfinished pack to start again.`,
      );
    }
  }

  put(tile: number, data: Buffer, duplicateOf: number | undefined): number {
    const offset = duplicateOf ?? this.end;
    if (duplicateOf === undefined) this.end += this.write(data, PREFIX_BYTES + offset);
    let { last } = this;
    if (last?.offset === offset && last.tile + last.run === tile && last.run < 2 ** 31) last.run++;
    else last = this.last = { tile, offset, length: data.length, run: 1 };
    this.journal.run(
      'REPLACE INTO entries VALUES (?, ?, ?, ?, ?)',
      this.part,
      last.tile,
      offset,
      last.length,
      last.run,
    );
    return offset;
  }

  batch(puts: () => void): void {
    const before = this.end;
    puts();
    if (this.end > before) fs.fdatasyncSync(this.fd);
  }

  async finish(metadata: Metadata): Promise<void> {
    const json = gzipSync(JSON.stringify(metadata));
    const leavesAt = PREFIX_BYTES + this.end + this.write(json, PREFIX_BYTES + this.end);
    const { entries } = this.journal.get<{ entries: number }>(
      'SELECT count(*) AS entries FROM entries WHERE part = ?',
      this.part,
    )!;

    let root = entries <= MAX_ROOT_ENTRIES ? encodeDirectory(this.entriesAfter(-1, entries)) : undefined;
    let leafBytes = 0;
    for (
      let size = Math.max(LEAF_ENTRIES, Math.ceil(entries / 2048));
      !root || HEADER_BYTES + root.length > PREFIX_BYTES;
      size *= 2
    ) {
      const leaves = await this.writeLeaves(size, leavesAt);
      leafBytes = leaves.reduce((sum, leaf) => sum + leaf.length, 0);
      root = encodeDirectory(leaves);
    }
    fs.ftruncateSync(this.fd, leavesAt + leafBytes);
    this.write(root, HEADER_BYTES);
    fs.fsyncSync(this.fd);

    const header = encodeHeader(
      {
        root: [HEADER_BYTES, root.length],
        metadata: [PREFIX_BYTES + this.end, json.length],
        leaves: [leavesAt, leafBytes],
        data: [PREFIX_BYTES, this.end],
        tiles: this.counts.tiles,
        entries,
        contents: this.counts.contents,
      },
      metadata,
    );
    this.write(header, 0);
    fs.fsyncSync(this.fd);
  }

  close(): void {
    fs.closeSync(this.fd);
  }

  /** Returns the root's entries. */
  private async writeLeaves(size: number, position: number): Promise<DirectoryEntry[]> {
    const leaves: DirectoryEntry[] = [];
    let offset = 0;
    for (let leaf = this.entriesAfter(-1, size); leaf.length > 0; leaf = this.entriesAfter(leaf.at(-1)!.tile, size)) {
      const length = this.write(encodeDirectory(leaf), position + offset);
      leaves.push({ tile: leaf[0].tile, offset, length, run: 0 });
      offset += length;
      // libsql frees what a query took only between turns of the event loop.
      await setImmediate();
    }
    return leaves;
  }

  private entriesAfter(tile: number, count: number): DirectoryEntry[] {
    return this.journal.all<DirectoryEntry>(`${ENTRIES} AND tile > ? ORDER BY tile LIMIT ?`, this.part, tile, count);
  }

  /** A write may stop short, as on a disk that is nearly full; the next one then says why. */
  private write(data: Buffer, position: number): number {
    for (let done = 0; done < data.length;)
      done += fs.writeSync(this.fd, data, done, data.length - done, position + done);
    return data.length;
  }
}
