import type { Budget } from '../common/budget.js';
import { Stages } from '../common/stages.js';
import { condense, missingImagesIn } from '../common/warnings.js';
import { budgetOf } from '../config/budget.js';
import { Camera, tileCamera } from '../render/camera.js';
import { drawFrame, type DrawOptions, loadFrame, paintFrame } from '../render/draw.js';
import { encode, type Encoding, isPlainPng } from '../render/encode.js';
import { contentTypeOf, isVector } from '../render/formats.js';
import { loadLayers } from '../render/layers/index.js';
import { openVectorFile } from '../render/paths/vector-file.js';
import { recycle } from '../render/surface.js';
import type { Report, Scene } from '../render/types.js';
import type { RequestAccess } from '../static-map/access.js';
import {
  captionsOf,
  decorate,
  decorateWithPaths,
  type Decorations,
  printCaptions,
} from '../static-map/captions/decorate.js';
import { prepareMap } from '../static-map/prepare.js';
import type { MapRequest } from '../static-map/request.js';
import { shownBounds } from '../static-map/shown-bounds.js';
import type { Trust } from '../style/types.js';
import { releaseTiles } from '../tiles/paid-tiles.js';
import { isDraped } from './isolation.js';
import type { Rendered, TileRequest } from './types.js';

export interface RenderOutput extends Rendered {
  /** True if something failed that may work next time: the picture must not be cached. */
  degraded: boolean;
  missingImages: string[];
  /** Milliseconds by stage. */
  stages: Record<string, number>;
}

export async function renderTile(
  scene: Scene,
  request: TileRequest,
  trust: Trust = 'operator',
  stages = new Stages(),
  camera = tileCamera(request, request.tileSize ?? 256, request.ratio ?? 1),
): Promise<RenderOutput> {
  const context = new RenderContext(budgetOf(scene.config, trust, camera.pixelWidth * camera.pixelHeight), stages);
  return context.draw(scene, camera, { isTile: true }, { watermark: request.watermark }, request);
}

export async function renderMap(base: Scene, request: MapRequest, access: RequestAccess): Promise<RenderOutput> {
  const size = request.width * request.height * (request.ratio ?? 1) ** 2;
  // A style that came with the request cannot widen its own budget.
  const isWide = base.trust === 'operator' && isDraped(request, base.json);
  const trust = access.trust ?? 'operator';
  const budget = budgetOf(base.config, trust, size, isWide ? 'draped' : 'flat');
  const context = new RenderContext(budget);
  const { scene, camera: options, sky, overlayWork = 0 } = await prepareMap(base, request, access, context.report);
  budget.grant(overlayWork);
  if (isWide && trust === 'request') {
    // The wider budget is for the style's layers, and not for those that the request adds or changes.
    const [own, styled] = [budgetOf(base.config, trust, size), new Set(base.layers)];
    own.grant(overlayWork);
    budget.hold(
      scene.layers.filter((layer) => !styled.has(layer)),
      own,
    );
  }
  try {
    return await context.draw(scene, new Camera(options), { isTile: false, sky }, request, request);
  } finally {
    if (scene !== base) scene.close();
  }
}

/** Collects the warnings and timings of one drawing. */
class RenderContext {
  private readonly warnings = new Set<string>();
  private degraded = false;

  readonly report: Report;

  constructor(
    private readonly budget: Budget,
    private readonly stages = new Stages(),
  ) {
    this.report = {
      budget,
      warn: (message) => void this.warnings.add(message),
      degrade: (message) => {
        this.degraded = true;
        this.warnings.add(message);
      },
    };
  }

  async draw(
    scene: Scene,
    camera: Camera,
    kind: Pick<DrawOptions, 'isTile' | 'sky'>,
    decorations: Decorations,
    encoding: Encoding,
  ): Promise<RenderOutput> {
    const { stages, report, budget } = this;
    const { formatOptions } = scene.config.options;
    const options = { stages, ...report, ...kind };
    let image: Pick<Rendered, 'data' | 'contentType'>;
    const onCanvas = encoding.painter === 'canvas';
    if (isVector(encoding.format)) {
      const { paintPaths } = await import('../render/paths/draw.js');
      const isForPrint = encoding.dpi !== undefined;
      const file = await openVectorFile(encoding.format, camera, { budget, warn: report.warn, isForPrint });
      await paintPaths(scene, camera, { ...options, isVector: true }, file);
      await decorateWithPaths(file, scene, camera, decorations, report);
      image = { data: file.finish(), contentType: contentTypeOf(encoding.format) };
      stages.end('encode');
    } else if (!onCanvas && isPlainPng(encoding, formatOptions)) {
      const loaded = await loadFrame(scene, camera, options, loadLayers);
      const captions = await captionsOf(scene, camera, decorations, report);
      stages.endAfterWaiting('load');
      const surface = paintFrame(loaded, stages);
      printCaptions(surface.picture, captions);
      image = { data: surface.finishAsPng(), contentType: 'image/png' };
      stages.end('encode');
    } else {
      const draw = onCanvas ? (await import('../render/paths/draw.js')).drawOnCanvas : drawFrame;
      const pixels = await draw(scene, camera, options);
      await decorate(pixels, scene, camera, decorations, report);
      budget.check();
      image = await encode(pixels, encoding, formatOptions, { camera, warn: report.warn });
      recycle(pixels);
      stages.endAfterWaiting('encode', 'encode');
    }
    // Code that goes on without a tile or a font may have caught the refusal.
    budget.check();
    releaseTiles(budget);
    const { center, zoom, bearing, pitch } = camera;
    return {
      data: image.data,
      contentType: image.contentType,
      width: camera.pixelWidth,
      height: camera.pixelHeight,
      camera: { center, zoom, bearing, pitch, bounds: shownBounds(camera) },
      warnings: condense(this.warnings),
      missingImages: missingImagesIn(this.warnings),
      degraded: this.degraded,
      stages: this.stages.times,
    };
  }
}
