import { blame, countWork } from '../../common/meter.js';
import type { Frame } from '../types.js';
import type { Placement } from './collision/choose.js';
import type { PlacedBucket } from './groups.js';
import { untilDone } from './pending.js';
import { PixelBox } from './pixel-box.js';
import { grown } from './rects.js';
import { CellLoader, type WrappedCell } from './tiles/cell-loader.js';
import type { LayerCandidates } from './tiles/layer-candidates.js';
import type { TilePlan } from './tiles/plan.js';
import { CollisionResolver } from './tiles/resolver.js';

/** A cell that the picture's labels may come from. The picture is in the pixels of that cell's copy of the world. */
interface SeenCell extends WrappedCell {
  readonly picture: PixelBox;
  /** The first of its layers that is not done. */
  layer: number;
}

/**
 * Places the symbols that show on a map tile. Every tile that a label touches comes to the same decision about it,
 * whatever was drawn before. The result has an entry for each of the plan's groups that shows any.
 */
export async function placeOnTile(frame: Frame, plan: TilePlan): Promise<(PlacedBucket[] | undefined)[]> {
  const { worldCenter, worldSize, width, height } = frame.camera;
  const left = Math.round(worldCenter[0] * worldSize - width / 2);
  const top = Math.round(worldCenter[1] * worldSize - height / 2);
  const picture = { left, top, right: left + width, bottom: top + height };
  const cellLoader = new CellLoader(frame, plan, picture);
  const cells = (await cellLoader.loadCells(grown(picture, plan.reach.ink))).map(({ labels, wrap }): SeenCell => {
    const x = left - wrap * worldSize;
    return {
      labels,
      wrap,
      layer: 0,
      picture: PixelBox.around({ left: x, top, right: x + width, bottom: top + height }),
    };
  });

  const placer = new TilePlacer(cells, plan.groups.length, new CollisionResolver(cellLoader));
  await untilDone(frame.budget, () => {
    try {
      placer.resume();
    } finally {
      cellLoader.spreadFailure();
    }
  });
  cellLoader.close();
  return placer.placed;
}

/** Works through the candidates of some cells, a layer group at a time. After a `Pending` it goes on where it was. */
class TilePlacer {
  readonly placed: (PlacedBucket[] | undefined)[];
  private rank = 0;
  // How far it has got with the candidates at hand.
  private next = 0;
  private placements: Placement[] | undefined = undefined;

  constructor(
    private readonly cells: readonly SeenCell[],
    ranks: number,
    private readonly resolver: CollisionResolver,
  ) {
    this.placed = new Array<undefined>(ranks);
  }

  resume(): void {
    const { cells, placed } = this;
    for (; this.rank < placed.length; this.rank++) {
      for (let i = 0; i < cells.length; i++) {
        const seen = cells[i];
        const { layers, cell } = seen.labels;
        if (seen.layer === layers.length || layers[seen.layer].rank !== this.rank) continue;
        const { picture, wrap } = seen;
        const { projected } = layers[seen.layer];
        this.place(layers[seen.layer], picture);
        const { placements } = this;
        if (placements) {
          const place = wrap === 0 ? cell : { ...cell, wrap };
          (placed[this.rank] ??= []).push({
            projected,
            cell: place,
            placements,
            originX: picture.left,
            originY: picture.top,
          });
        }
        seen.layer++;
        this.next = 0;
        this.placements = undefined;
      }
    }
  }

  private place(candidates: LayerCandidates, picture: PixelBox): void {
    blame(candidates.projected.bucket.layout.layer);
    candidates.open(picture);
    const { table } = candidates;
    // Candidates that are found from here on are too far from the picture to paint in it.
    const end = table.length;
    countWork(50 + (end - this.next) * 20);
    for (let i = table.nextInked(picture, this.next, end); i >= 0; i = table.nextInked(picture, this.next, end)) {
      const placement = this.resolver.shownIn(candidates, i, picture);
      if (placement) (this.placements ??= []).push(placement);
      this.next = i + 1;
    }
  }
}
