import type { Context } from '../../expression/values.js';
import type { Fonts } from '../../fonts/fonts.js';
import type { Images } from '../../style/types.js';
import type { TextContext } from '../../text/read.js';
import type { Report } from '../types.js';
import type { CommonLayout } from './common-layout.js';

/** What a bucket's expressions are evaluated with and its texts are read with. It keeps what goes wrong in either. */
export class BucketContext implements Context, TextContext {
  readonly zoom: number;
  readonly hasImage: Context['hasImage'];
  readonly supportsScript: Context['supportsScript'];
  readonly fonts: Fonts;
  readonly images: Images;
  drawing: object = this;
  // Few buckets have any.
  private warnings: Set<string> | undefined = undefined;
  private failures: Set<string> | undefined = undefined;

  constructor({ context, fonts, images }: CommonLayout) {
    this.zoom = context.zoom;
    this.hasImage = context.hasImage;
    this.supportsScript = context.supportsScript;
    this.fonts = fonts;
    this.images = images;
  }

  /** A function of its own, since a layer tells each listener of a fault once. */
  readonly warn = (message: string): void => void (this.warnings ??= new Set()).add(message);

  degrade(message: string): void {
    (this.failures ??= new Set()).add(message);
  }

  get failure(): string | undefined {
    return this.failures && [...this.failures][0];
  }

  report({ warn, degrade }: Report): void {
    if (this.warnings) for (const message of this.warnings) warn(message);
    if (this.failures) for (const message of this.failures) degrade(message);
  }
}
