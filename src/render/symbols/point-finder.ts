import { countCost, countWork } from '../../common/meter.js';
import { LINE, POINT, POLYGON } from '../../expression/values.js';
import type { Shapes } from '../../tiles/types.js';
import { LineList } from './anchors/line-list.js';
import { poles } from './anchors/pole.js';
import type { Polyline } from './anchors/polyline.js';
import { BUFFERED_CELL, type Candidate, type CandidateFinder, isInCell } from './candidates.js';
import type { CellSpace } from './cell-space.js';
import type { LabelledFeatures } from './cells.js';
import type { Label } from './label.js';
import type { SymbolShaper } from './shaper.js';

const NO_LINE: Polyline = [];
const rings = new LineList();

/** Finds the candidates of a layer with point placement: all at once, and in the order of `compareInSource`. */
export class PointFinder implements CandidateFinder {
  found: Candidate[] = [];
  waiting: number;
  /** How many candidates have been charged for. The bucket has paid for one to each label. */
  private paid: number;

  /** @param selection By sort key. */
  constructor(
    private readonly selection: LabelledFeatures,
    private readonly shaper: SymbolShaper,
    private readonly space: CellSpace,
  ) {
    this.waiting = this.paid = selection.indices.length;
  }

  find(): void {
    if (this.waiting === 0) return;
    const { features, indices } = this.selection;
    const shapes = features.shapes();
    const found: Candidate[] = [];
    for (let i = 0; i < indices.length; i++) this.addLabel(found, this.shaper.label(indices[i]), shapes);
    this.found = found;
    this.waiting = 0;
  }

  private addLabel(found: Candidate[], label: Label, shapes: Shapes): void {
    const { space } = this;
    const { coords, firstPart, firstVertex } = shapes;
    const { type } = label.feature;
    if (type === POLYGON) {
      space.addLines(rings.clear(), shapes, label.index, 0);
      for (const [x, y] of poles(rings.polylines(), space.isPart ? BUFFERED_CELL : undefined))
        this.add(found, label, x, y);
      return;
    }
    for (let part = firstPart[label.index]; part < firstPart[label.index + 1]; part++) {
      // Every point of a point feature, and the first of a line.
      const first = firstVertex[part];
      const end =
        type === POINT ? firstVertex[part + 1] : Math.min(firstVertex[part + 1], type === LINE ? first + 1 : 0);
      countWork(Math.max(0, end - first) * 20);
      for (let i = first; i < end; i++) this.add(found, label, space.x(coords[2 * i]), space.y(coords[2 * i + 1]));
    }
  }

  private add(found: Candidate[], label: Label, x: number, y: number): void {
    if (!isInCell(x, y)) return;
    if (found.length >= this.paid) {
      countCost('labels', 1);
      this.paid++;
    }
    label.anchors++;
    found.push({ x: x | 0, y: y | 0, segment: 0, label, line: NO_LINE, serial: found.length });
  }
}
