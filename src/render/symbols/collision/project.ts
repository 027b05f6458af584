import type { Point } from '../../../common/box.js';
import { countWork } from '../../../common/meter.js';
import type { Rect } from '../../../common/rect.js';
import { ONE_EM } from '../../../fonts/glyph.js';
import { clipLines } from '../anchors/clip.js';
import { LineList } from '../anchors/line-list.js';
import { distancesAlong, type Polyline, pointAlong } from '../anchors/polyline.js';
import type { Candidate } from '../candidates.js';
import { perspectiveAt, LabelPlane, type ProjectedPoint } from '../label-plane.js';
import type { ProjectedBucket } from '../projected-bucket.js';
import { ProjectedLine } from '../projected-line.js';
import { glyphRangeAlongLine } from '../quads/text-quads.js';
import { Envelope, intersects } from '../rects.js';
import type { Text } from '../shaped.js';
import { Footprint } from './footprint.js';

/** As in MapLibre, symbols that distance would shrink below this scale are left out: they would crowd the horizon. */
const MIN_PERSPECTIVE = 0.6;
/** In font units: thinner circles would be very many. */
const MIN_DIAMETER = 10;
/** In radii. The gaps that this leaves between circles are too narrow for another label. */
const CIRCLE_SPACING = 2.5;
const scratch: ProjectedPoint = { x: 0.5, y: 0.5, w: 0.5 };
const [whole, pieces] = [new LineList(), new LineList()];

/**
 * The footprint of a box around a candidate, moved by `translation` cell units and by the `shift` in pixels of a
 * variable anchor. Undefined if it is out of range. As in MapLibre, an icon's box is aligned the way its text is.
 */
export function boxFootprint(
  projected: ProjectedBucket,
  candidate: Candidate,
  box: Rect,
  translation: Point,
  shift?: Point,
): Footprint | undefined {
  const projection = projected.projectionFor(candidate);
  const cellX = candidate.x + translation[0];
  const cellY = candidate.y + translation[1];
  const { text } = projected.rules;
  let footprint: Footprint | undefined;
  if (projection.isFlat && !text.turnsWithMap && !shift) {
    const x = projection.x(cellX, cellY, 1);
    const y = projection.y(cellX, cellY, 1);
    footprint = new Footprint(x + box.left, y + box.top, x + box.right, y + box.bottom);
  } else footprint = footprintIn(new LabelPlane(projection, cellX, cellY, text), box, shift);
  return footprint && (!projected.window || intersects(footprint, projected.window)) ? footprint : undefined;
}

function footprintIn(plane: LabelPlane, box: Rect, shift: Point | undefined): Footprint | undefined {
  if (plane.w <= 0 || plane.perspective < MIN_PERSPECTIVE) return undefined;
  const scale = !plane.isGround ? plane.perspective : shift ? 1 : plane.growth;
  const shiftX = shift ? shift[0] : 0;
  const shiftY = shift ? shift[1] : 0;
  const left = (box.left + shiftX) * scale;
  const top = (box.top + shiftY) * scale;
  const right = (box.right + shiftX) * scale;
  const bottom = (box.bottom + shiftY) * scale;
  const { x, y } = plane;
  return plane.isGround || plane.cos !== 1
    ? envelopeOf(plane, [left, top, right, top, right, bottom, left, bottom])
    : new Footprint(x + left, y + top, x + right, y + bottom);
}

function envelopeOf(plane: LabelPlane, corners: Polyline): Footprint {
  const { cos, sin } = plane;
  const envelope = new Envelope();
  for (let i = 0; i < corners.length; i += 2) {
    plane.toPicture(corners[i] * cos - corners[i + 1] * sin, corners[i] * sin + corners[i + 1] * cos, scratch);
    envelope.addPoint(plane.x + scratch.x, plane.y + scratch.y);
  }
  return new Footprint(envelope.left, envelope.top, envelope.right, envelope.bottom);
}

/**
 * The footprint of text along a line: circles from its first glyph to its last, sized and spaced as in MapLibre.
 * Undefined if the text is out of range or does not fit.
 */
export function lineFootprint(
  projected: ProjectedBucket,
  candidate: Candidate,
  { shaping }: Text,
): Footprint | undefined {
  const { projection, rules, textShift } = projected;
  const w = projection.w(candidate.x, candidate.y);
  const perspective = perspectiveAt(w);
  if (w <= 0 || perspective < MIN_PERSPECTIVE) return undefined;

  const plane = new LabelPlane(projection, candidate.x + textShift[0], candidate.y + textShift[1], rules.text);
  const size = projected.textSize(candidate.label.feature) * (plane.isGround ? 1 / perspective : perspective);
  const { offsetX, offsetY, nextSize } = shaping.layout;
  const [first, last] = glyphRangeAlongLine(shaping);
  const from = (first / ONE_EM + offsetX) * size;
  const to = (last / ONE_EM + offsetX) * size;
  const route = new ProjectedLine(plane, candidate, Math.max(Math.abs(from), Math.abs(to)), offsetY * size).between(
    from,
    to,
  );
  if (!route || !moveToPicture(route, plane)) return undefined;

  const diameter = (Math.max(MIN_DIAMETER, shaping.bottom - shaping.top) * nextSize) / ONE_EM;
  const radius = (diameter / 2) * perspective + rules.textPadding;
  const circles: number[] = [];
  const { window } = projected;
  if (!window) addCircles(circles, route, radius);
  else
    for (const piece of clipLines(whole.clear().add(route), window, pieces).polylines())
      addCircles(circles, piece, radius);
  if (circles.length === 0) return undefined;
  const envelope = new Envelope();
  for (let i = 0; i < circles.length; i += 2) envelope.addPoint(circles[i], circles[i + 1]);
  const { left, top, right, bottom } = envelope;
  return new Footprint(left - radius, top - radius, right + radius, bottom + radius, circles, radius);
}

/** False if a part of the line is behind the eye. */
function moveToPicture(line: Polyline, plane: LabelPlane): boolean {
  for (let i = 0; i < line.length; i += 2) {
    plane.toPicture(line[i], line[i + 1], scratch);
    if (scratch.w <= 0) return false;
    line[i] = plane.x + scratch.x;
    line[i + 1] = plane.y + scratch.y;
  }
  return true;
}

function addCircles(circles: number[], line: Polyline, radius: number): void {
  const distances = distancesAlong(line);
  const length = distances[distances.length - 1];
  const inset = Math.min(radius / 4, length / 2);
  const span = length - 2 * inset;
  const gaps = Math.ceil(span / Math.max(1, radius * CIRCLE_SPACING));
  countWork(1000 + (gaps || 0) * 100 + line.length * 30);
  let segment = 0;
  for (let i = 0; i <= gaps; i++) {
    const point = pointAlong(line, distances, inset + (span * i) / Math.max(gaps, 1), segment);
    circles.push(point.x, point.y);
    segment = point.segment;
  }
}
