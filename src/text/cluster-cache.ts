/** The clusters of single characters, made once for each font stack. */
import type { Face } from '../fonts/face.js';
import { type Glyph, isBlank } from '../fonts/glyph.js';
import type { FontStack } from '../fonts/stack.js';
import { derive, type Attempt } from '../fonts/store.js';
import { GlyphCluster } from './glyph-cluster.js';

/** The cache of a font stack is emptied when it holds this many clusters. Chinese place names use fewer. */
const MAX_CLUSTERS = 8192;
const PAGE_BITS = 8;
const PAGE_SIZE = 1 << PAGE_BITS;

let lastId = 0;

export class ClusterCache {
  /** Stands for the font stack in a key. */
  readonly id = ++lastId;
  /** By code point, what `verticalForm` has found. */
  readonly verticalForms = new Map<number, GlyphCluster | undefined>();
  /** By grapheme, the font file that shapes it, as `complexClusters` has found. */
  readonly faces = new Map<string, Face | undefined>();
  /** The clusters that were found with no warning, by code point, in pages. */
  private readonly pages: (GlyphCluster | undefined)[][] = [];
  private readonly warned = new Map<number, { cluster: GlyphCluster; warnings: string[] }>();
  private readonly fromFile = new Map<number, boolean>();
  private count = 0;

  private constructor(readonly stack: FontStack) {}

  static of(stack: FontStack): ClusterCache {
    return derive(stack, ClusterCache.create);
  }

  private static readonly create = (stack: FontStack): ClusterCache => new ClusterCache(stack);

  /** A character's cluster, if it has been found before and with no warning. */
  known(code: number): GlyphCluster | undefined {
    return this.pages[code >> PAGE_BITS]?.[code & (PAGE_SIZE - 1)];
  }

  get(code: number, attempt: Attempt): GlyphCluster {
    const known = this.known(code);
    if (known) return known;
    const warned = this.warned.get(code);
    if (warned) {
      attempt.warnings.push(...warned.warnings);
      return warned.cluster;
    }

    const { gaps } = attempt;
    const { length: told } = attempt.warnings;
    const cluster = clusterOf(code, this.stack.glyph(code, attempt));
    if (attempt.gaps > gaps) return cluster;
    if (++this.count > MAX_CLUSTERS) this.clear();
    if (attempt.warnings.length > told) this.warned.set(code, { cluster, warnings: attempt.warnings.slice(told) });
    else this.pageOf(code)[code & (PAGE_SIZE - 1)] = cluster;
    return cluster;
  }

  /** True if the first font that has an Arabic letter is a file. Without an attempt, undefined until that is known. */
  isFromFile(code: number, attempt: Attempt | undefined): boolean | undefined {
    return this.fromFile.get(code) ?? (attempt && this.findIfFromFile(code, attempt));
  }

  private findIfFromFile(code: number, attempt: Attempt): boolean {
    const { gaps } = attempt;
    const isFromFile = attempt.quietly(() => this.stack.find(code, attempt))?.face !== undefined;
    if (attempt.gaps === gaps) this.fromFile.set(code, isFromFile);
    return isFromFile;
  }

  private pageOf(code: number): (GlyphCluster | undefined)[] {
    return (this.pages[code >> PAGE_BITS] ??= new Array<undefined>(PAGE_SIZE).fill(undefined));
  }

  private clear(): void {
    this.pages.length = 0;
    this.warned.clear();
    this.count = 1;
  }
}

export function clusterOf(code: number, glyph: Glyph | undefined): GlyphCluster {
  return new GlyphCluster(code, glyph?.advance ?? 0, glyph && (isBlank(glyph) ? [] : [{ glyph, x: 0, y: 0 }]));
}
