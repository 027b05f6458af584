/** The built-in font for Chinese, Japanese and Korean. It draws from an outline file, and needs no HarfBuzz. */
import { drawGlyph } from './distance-field.js';
import type { Face, ShapedCluster, TextRun } from './face.js';
import { blankGlyph, FINE_RESOLUTION, isBlank, ONE_EM, type Glyph, type PathCommand } from './glyph.js';
import { useBit, type HanForms } from './han-forms.js';
import { decodePath, OUTLINE_EM, type Form, type OutlineFile } from './outline-file.js';
import { OutlineGlyph } from './outline-glyph.js';
import { sharedGlyph } from './shared-glyph.js';

/** The face forgets its glyphs when it has this many: more than the characters of a large city. */
const MAX_GLYPHS = 8192;
/** Without its distance field, which `OutlineGlyph` answers for. */
const GLYPH_BYTES = 250;

/** The unified ideographs are all one em wide, so a label can be measured without reading their outlines. */
const isIdeograph = (code: number): boolean => code >= 0x4e00 && code <= 0x9fff;

export class CjkFace implements Face {
  readonly bytes = MAX_GLYPHS * GLYPH_BYTES;
  readonly joinsLetters = false;
  /** By code point, negative for vertical forms. */
  private readonly glyphs = new Map<number, Glyph | undefined>();

  constructor(
    private readonly file: OutlineFile,
    private readonly forms: HanForms,
  ) {}

  has(code: number): boolean {
    return this.file.has(code);
  }

  glyph(code: number): Glyph {
    return this.cached(code, false) ?? blankGlyph(0);
  }

  coarseGlyph(code: number): Glyph {
    return this.draw(code, false, 1) ?? blankGlyph(0);
  }

  verticalGlyph(code: number): Glyph | undefined {
    return this.cached(code, true);
  }

  /** A character's path and advance, in `OUTLINE_EM` units to the em with y up. */
  outline(code: number, isVertical = false): { path: PathCommand[]; advance: number } | undefined {
    const form = this.formOf(code, isVertical);
    return form && { path: decodePath(form.points), advance: form.advance };
  }

  /** Sets the characters side by side. A mark has no advance, and so falls on the character before it. */
  shape({ text, start, end }: TextRun, mayStart: (offset: number) => boolean): ShapedCluster[] {
    const clusters: ShapedCluster[] = [];
    let offset = start;
    for (const character of text.slice(start, end)) {
      if (offset === start || mayStart(offset)) clusters.push({ start: offset, advance: 0, glyphs: [] });
      const cluster = clusters[clusters.length - 1];
      const glyph = this.glyph(character.codePointAt(0) ?? 0);
      if (!isBlank(glyph)) cluster.glyphs.push({ glyph, x: cluster.advance, y: 0 });
      cluster.advance += glyph.advance;
      offset += character.length;
    }
    return clusters;
  }

  private cached(code: number, isVertical: boolean): Glyph | undefined {
    const key = isVertical ? -code : code;
    let glyph = this.glyphs.get(key);
    if (glyph || this.glyphs.has(key)) return glyph;
    if (this.glyphs.size >= MAX_GLYPHS) this.glyphs.clear();
    this.glyphs.set(key, (glyph = this.undrawn(code, isVertical)));
    return glyph;
  }

  private undrawn(code: number, isVertical: boolean): Glyph | undefined {
    const draw = (): Glyph | undefined => this.drawOnce(code, isVertical);
    if (!isVertical && isIdeograph(code) && this.has(code)) return new OutlineGlyph(ONE_EM, draw);
    const form = this.formOf(code, isVertical);
    if (!form) return undefined;
    const advance = form.advance * (ONE_EM / OUTLINE_EM);
    return form.points.length > 0 ? new OutlineGlyph(advance, draw) : blankGlyph(advance);
  }

  private formOf(code: number, isVertical: boolean): Form | undefined {
    const bit = useBit(this.forms, isVertical);
    return this.file.formsOf(code).find(({ uses }) => uses & bit);
  }

  private drawOnce(code: number, isVertical: boolean): Glyph | undefined {
    const read = (): PathCommand[] => this.outline(code, isVertical)?.path ?? [];
    const draw = (): Glyph | undefined => this.draw(code, isVertical, FINE_RESOLUTION);
    return sharedGlyph(`${code} ${useBit(this.forms, isVertical)}`, read, ONE_EM / OUTLINE_EM, draw);
  }

  private draw(code: number, isVertical: boolean, resolution: number): Glyph | undefined {
    const form = this.formOf(code, isVertical);
    const scale = ONE_EM / OUTLINE_EM;
    return form && drawGlyph(() => decodePath(form.points), scale, form.advance * scale, resolution);
  }
}
