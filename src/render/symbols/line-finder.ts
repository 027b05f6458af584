import { countCost, countWork } from '../../common/meter.js';
import type { Rect } from '../../common/rect.js';
import { ONE_EM } from '../../fonts/glyph.js';
import type { Shapes } from '../../tiles/types.js';
import { centerAnchor, type LabelMetrics, spacedAnchors } from './anchors/along-line.js';
import { clipLines } from './anchors/clip.js';
import { LineList } from './anchors/line-list.js';
import { mergeLines } from './anchors/merge.js';
import type { LinePoint, Polyline } from './anchors/polyline.js';
import { Repeats } from './anchors/repeats.js';
import { BUFFERED_CELL, type Candidate, type CandidateFinder, isInCell } from './candidates.js';
import type { CellSpace } from './cell-space.js';
import { CELL, type LabelledFeatures } from './cells.js';
import type { Label } from './label.js';
import { NameGroups } from './name-groups.js';
import type { PixelBox } from './pixel-box.js';
import type { SymbolShaper } from './shaper.js';

/** Each step takes the lines from one of these to the other. Nothing waits in between. */
const lists = [new LineList(), new LineList()];
const otherThan = (list: LineList): LineList => (list === lists[0] ? lists[1] : lists[0]);

/**
 * Finds the candidates of a layer with line placement, one name at a time. Where a label fits depends on its length, so
 * this needs shaped text, and a tile needs only the few names of a neighbouring cell that come near their common edge.
 */
export class LineFinder implements CandidateFinder {
  readonly found: Candidate[] = [];
  private readonly groups: NameGroups;
  /** The members that touch the cell, and whose group has not been looked at. */
  private readonly members: number[] = [];
  private readonly indices: readonly number[];
  private readonly shapes: Shapes;
  /** What is kept of the source tile, in its units, if the cell is only a part of it. */
  private readonly buffered: PixelBox | undefined;
  /** How many candidates have been charged for. The bucket has paid for one to each label. */
  private paid: number;

  /** @param selection By sort key. */
  constructor(
    selection: LabelledFeatures,
    private readonly shaper: SymbolShaper,
    private readonly space: CellSpace,
  ) {
    const indices = (this.indices = selection.indices);
    this.shapes = selection.features.shapes();
    this.buffered = space.isPart ? space.toSource(BUFFERED_CELL) : undefined;
    this.paid = indices.length;
    this.groups = new NameGroups(selection, shaper.layout);
    const cell = space.toSource(CELL);
    for (let member = 0; member < indices.length; member++)
      if (this.groups.first[member] >= 0 && this.touches(member, cell)) this.members.push(member);
  }

  get waiting(): number {
    return this.members.length;
  }

  get hasSlimText(): boolean {
    return this.groups.hasSlimText;
  }

  /** The labels that have not been looked at yet, or the first few of them. */
  waitingLabels(most: number): Label[] {
    return this.members.slice(0, most).map((member) => this.shaper.label(this.indices[member]));
  }

  find(box?: Rect): void {
    const { members } = this;
    if (members.length === 0) return;
    const { first } = this.groups;
    const near = box && this.space.toSource(box);
    countWork(members.length * 4);
    let hasFound = false;
    for (let i = 0; i < members.length; i++) {
      const group = first[members[i]];
      if (group >= 0 && (!near || this.touches(members[i], near))) this.findIn(group);
      hasFound ||= first[members[i]] < 0;
    }
    if (!hasFound) return;
    let count = 0;
    for (let i = 0; i < members.length; i++) if (first[members[i]] >= 0) members[count++] = members[i];
    members.length = count;
  }

  /** The box is in the units of the source tile. */
  private touches(member: number, box: PixelBox): boolean {
    const { boxes } = this.shapes;
    const i = this.indices[member] * 4;
    return boxes[i] <= box.right && boxes[i + 2] >= box.left && boxes[i + 1] <= box.bottom && boxes[i + 3] >= box.top;
  }

  /** Finds none of a group's candidates unless it finds all. */
  private findIn(group: number): void {
    const { found } = this;
    const { length } = found;
    try {
      const lines = this.linesOf(group);
      if (this.shaper.layout.rules.placement === 'line') this.addSpaced(clipLines(lines, CELL, otherThan(lines)));
      else this.addCenters(lines);
    } catch (error) {
      found.length = length;
      throw error;
    }
    this.groups.dissolve(group);
  }

  /** Their owners are members. */
  private linesOf(group: number): LineList {
    const { groups, buffered } = this;
    let lines = lists[0].clear();
    let member = group;
    do this.space.addLines(lines, this.shapes, this.indices[member], member, buffered);
    while ((member = groups.next[member]) > 0);
    if (buffered) lines = clipLines(lines, BUFFERED_CELL, lists[1]);
    return lines.count > 1 && groups.isJoined(group) ? mergeLines(lines, otherThan(lines)) : lines;
  }

  private addSpaced(pieces: LineList): void {
    const { layout } = this.shaper;
    const { unitsPerPixel } = layout.common;
    const spacing = layout.rules.spacing * unitsPerPixel;
    const isAlike = this.hasSlimText && layout.common.textStyle !== undefined;
    const start = this.found.length;
    let repeats: Repeats | undefined;
    let label: Label | undefined;
    let metrics: LabelMetrics | undefined;
    for (let i = 0; i < pieces.count; i++) {
      const index = this.indices[pieces.owners[i]];
      const length = pieces.lengthOf(i);
      if (label?.index !== index) {
        // Most streets have many pieces that are too short for their name, and these need no label of their own.
        const isMeasured = label !== undefined && isAlike && !layout.hasIcon;
        if (isMeasured && !(metrics && length >= metrics.length)) continue;
        label = this.shaper.label(index, isAlike ? label : undefined);
        if (!isMeasured) metrics = this.metricsOf(label);
      }
      if (!metrics || length < metrics.length) continue;
      const line = pieces.polyline(i);
      const anchors = spacedAnchors(line, metrics, spacing, this.space.overscale);
      for (let k = 0; k < anchors.length; k++) {
        if (!label.text() || (repeats ??= new Repeats(spacing / 2)).tryAdd(anchors[k]))
          this.add(label, anchors[k], line, start);
      }
    }
  }

  private addCenters(lines: LineList): void {
    const start = this.found.length;
    let label: Label | undefined;
    for (let i = 0; i < lines.count; i++) {
      const metrics = this.metricsOf((label ??= this.shaper.label(this.indices[lines.owners[i]])));
      const line = lines.polyline(i);
      const anchor = metrics && centerAnchor(line, metrics);
      if (anchor) this.add(label, anchor, line, start);
    }
  }

  /** @param start Where the candidates of its group start. */
  private add(label: Label, { x, y, segment }: LinePoint, line: Polyline, start: number): void {
    const { found } = this;
    if (!isInCell(x, y)) return;
    if (found.length >= this.paid) {
      countCost('labels', 1);
      this.paid++;
    }
    label.anchors++;
    found.push({ x: x | 0, y: y | 0, segment, label, line, serial: found.length - start });
  }

  /** Undefined if the label shows nothing. An icon's width counts as font units, as it does in MapLibre. */
  private metricsOf(label: Label): LabelMetrics | undefined {
    const { layout } = this.shaper;
    const { unitsPerPixel } = layout.common;
    const text = label.text();
    const icon = layout.hasIcon ? label.icon(false)?.shaped : undefined;
    if (!text && !icon) return undefined;
    const shaping = text && (text.vertical ?? text).shaping;
    const width = Math.max(shaping ? shaping.right - shaping.left : 0, icon ? icon.right - icon.left : 0);
    const em = layout.textStyle(label.feature).spacingSize * unitsPerPixel;
    return { length: (width * em) / ONE_EM, em, maxBend: text ? layout.rules.maxBend : Infinity };
  }
}
