/**
 * A glyph that is drawn from its outline only when it is painted. Most labels lose to a collision, and need no more of
 * their glyphs than the advances.
 */
import { shelves } from '../common/shelves.js';
import { blankGlyph, FINE_RESOLUTION, type Glyph, type GlyphOutline } from './glyph.js';

/** The distance fields that one thread keeps: those of about 2,000 ideographs, or a third if it has a shelf for more. */
const budgetBytes = (): number => (shelves.glyphs ? 2 : 6) << 20;
const FIELD_OVERHEAD = 300;

/** The glyphs that hold a field, oldest first. */
const drawn = new Set<OutlineGlyph>();
let drawnBytes = 0;

export class OutlineGlyph implements Glyph {
  readonly sdf = true;
  readonly hasOutline = true;
  readonly resolution = FINE_RESOLUTION;
  private field: Glyph | undefined = undefined;

  /** @param draw Gives the same glyph, at `FINE_RESOLUTION`, whenever it is called. */
  constructor(
    readonly advance: number,
    private readonly draw: () => Glyph | undefined,
  ) {}

  get width(): number {
    return (this.field ?? this.drawField()).width;
  }

  get height(): number {
    return (this.field ?? this.drawField()).height;
  }

  get left(): number {
    return (this.field ?? this.drawField()).left;
  }

  get top(): number {
    return (this.field ?? this.drawField()).top;
  }

  get data(): Uint8Array {
    return (this.field ?? this.drawField()).data;
  }

  get outline(): GlyphOutline | undefined {
    return (this.field ?? this.drawField()).outline;
  }

  private drawField(): Glyph {
    const field = this.draw() ?? blankGlyph(this.advance);
    drawnBytes += FIELD_OVERHEAD + field.data.length;
    for (const oldest of drawn) {
      if (drawnBytes <= budgetBytes()) break;
      drawnBytes -= FIELD_OVERHEAD + oldest.data.length;
      oldest.field = undefined;
      drawn.delete(oldest);
    }
    drawn.add(this);
    return (this.field = field);
  }
}
