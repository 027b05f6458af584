import type { Rect } from '../../../common/rect.js';
import type { LineList } from './line-list.js';

/** The two ends of the segment at hand. */
const ends = new Float64Array(4);

/**
 * Fills `pieces` with the parts of some lines that lie inside a box, cut at whole coordinates. A piece that only runs
 * along the right or bottom edge belongs to the next box.
 */
export function clipLines(lines: LineList, box: Rect, pieces: LineList): LineList {
  const { left, top, right, bottom } = box;
  const { coords, starts, owners, count } = lines;
  // At worst each segment is a piece.
  pieces.clear().reserve(starts[count] / 2, starts[count] * 2);
  const out = pieces.coords;
  let end = 0;
  for (let line = 0; line < count; line++) {
    let isOpen = false;
    for (let i = starts[line], last = starts[line + 1] - 2; i < last; i += 2) {
      const x0 = (ends[0] = coords[i]);
      const y0 = (ends[1] = coords[i + 1]);
      const x1 = (ends[2] = coords[i + 2]);
      const y1 = (ends[3] = coords[i + 3]);
      if ((x0 < left && x1 < left) || (x0 >= right && x1 >= right)) continue;
      if ((y0 < top && y1 < top) || (y0 >= bottom && y1 >= bottom)) continue;
      if ((x0 < left || x1 < left || x0 > right || x1 > right) && !trim(0, left, right)) continue;
      const isWithin = ends[1] >= top && ends[3] >= top && ends[1] < bottom && ends[3] < bottom;
      if (!isWithin && !trim(1, top, bottom)) continue;
      if (!isOpen || out[end - 2] !== ends[0] || out[end - 1] !== ends[1]) {
        if (isOpen) pieces.close(owners[line], end);
        isOpen = true;
        out[end++] = ends[0];
        out[end++] = ends[1];
      }
      out[end++] = ends[2];
      out[end++] = ends[3];
    }
    if (isOpen) pieces.close(owners[line], end);
  }
  return pieces;
}

/** Shortens the segment to a range of one axis; false if nothing is left. */
function trim(axis: number, min: number, max: number): boolean {
  const from = ends[axis];
  const to = ends[2 + axis];
  if ((from < min && to < min) || (from >= max && to >= max)) return false;
  const start = ends[1 - axis];
  const slope = (ends[3 - axis] - start) / (to - from);
  for (let end = 0; end < 4; end += 2) {
    const within = Math.max(min, Math.min(max, ends[end + axis]));
    if (within === ends[end + axis]) continue;
    ends[end + axis] = within;
    ends[end + 1 - axis] = Math.round(start + slope * (within - from));
  }
  return true;
}
