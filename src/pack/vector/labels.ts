import type { Content, Context } from '../../expression/values.js';
import type { Face } from '../../fonts/face.js';
import { RANGE_SIZE } from '../../fonts/glyph-pbf.js';
import type { Library } from '../../fonts/library.js';
import { FontStack, type Found } from '../../fonts/stack.js';
import type { Attempt } from '../../fonts/store.js';
import { selectFeatures } from '../../render/select.js';
import type { Report, Scene } from '../../render/types.js';
import type { Images, Layer } from '../../style/types.js';
import { readText, type TextContext } from '../../text/read.js';
import type { TextTransform } from '../../text/types.js';
import type { VectorTile } from '../../tiles/types.js';

/** The fonts that labels have used, as plain data for the journal. */
export interface FontUse {
  /** For each font stack, the first code points of its ranges. */
  ranges: [stack: string, starts: number[]][];
  /** The code points that came from font files. */
  fromFiles: number[];
}

/** A font stack that notes what it is asked for. */
class WatchedStack extends FontStack {
  readonly starts = new Set<number>();

  constructor(
    name: string,
    library: Library,
    private readonly fromFiles: Set<number>,
  ) {
    super(name, library);
  }

  override find(code: number, attempt: Attempt): Found | undefined {
    const found = super.find(code, attempt);
    this.note(code, found?.face);
    return found;
  }

  override face(codes: readonly number[], attempt: Attempt): Face | undefined {
    const face = super.face(codes, attempt);
    for (const code of codes) this.note(code, face);
    return face;
  }

  private note(code: number, face: Face | undefined): void {
    this.starts.add(code - (code % RANGE_SIZE));
    if (face) this.fromFiles.add(code);
  }
}

/**
 * Finds the glyphs that a pack needs by reading its labels just as drawing does. So fonts chosen by the data, `format`
 * sections, changes of case, and the joined forms of Arabic all count, and nothing else does.
 */
export class LabelReader {
  private readonly stacks = new Map<string, WatchedStack>();
  private readonly fromFiles: Set<number>;
  private readonly text: TextContext;
  private readonly context: Omit<Context, 'zoom'>;

  /** @param earlier What an interrupted run had found. */
  constructor(
    private readonly scene: Scene,
    private readonly library: Library,
    { images, ...report }: Report & { images: Images },
    earlier: FontUse | undefined,
  ) {
    this.fromFiles = new Set(earlier?.fromFiles);
    for (const [name, starts] of earlier?.ranges ?? []) for (const start of starts) this.stack(name).starts.add(start);
    const { supportsScript } = scene.fonts;
    this.text = { ...report, images, fonts: { ...scene.fonts, stack: (name) => this.stack(name) } };
    this.context = { hasImage: (name) => images.has(name), supportsScript, warn: report.warn };
  }

  /** The layers that write text from a source. Hidden ones count, since an app may show them. */
  layersOf(source: string): Layer[] {
    return this.scene.layers.filter(
      (layer) => layer.type === 'symbol' && layer.source === source && layer.property('text-field').isSet,
    );
  }

  /** Reads a tile's labels at each of the zooms that it is shown at. */
  async read(source: string, data: VectorTile, zooms: readonly number[]): Promise<void> {
    for (const layer of this.layersOf(source)) {
      const field = layer.property<Content | undefined>('text-field');
      const font = layer.property<string[]>('text-font');
      const transform = layer.property<TextTransform>('text-transform');
      const shown = zooms.filter((zoom) => zoom >= Math.floor(layer.minzoom) && zoom < layer.maxzoom);
      const isSteady = [field, font, transform, layer.filter].every((part) => part?.isZoomConstant ?? true);
      for (const zoom of isSteady ? shown.slice(0, 1) : shown) {
        const context = { ...this.context, zoom };
        const selection = selectFeatures(layer, { data, layoutZoom: zoom }, context);
        for (const index of selection?.indices ?? []) {
          const feature = selection!.features.feature(index);
          const text = field.evaluate(context, feature);
          if (!text || (typeof text !== 'string' && !text.sections.some((section) => section.text))) continue;
          const label = readText(
            text,
            font.evaluate(context, feature).join(),
            transform.evaluate(context, feature),
            this.text,
          );
          if (label instanceof Promise) await label;
        }
      }
    }
  }

  use(): FontUse {
    const sorted = (codes: Set<number>): number[] => [...codes].sort((a, b) => a - b);
    return {
      ranges: [...this.stacks].map(([name, { starts }]) => [name, sorted(starts)]),
      fromFiles: sorted(this.fromFiles),
    };
  }

  private stack(name: string): WatchedStack {
    let stack = this.stacks.get(name);
    if (!stack) this.stacks.set(name, (stack = new WatchedStack(name, this.library, this.fromFiles)));
    return stack;
  }
}
