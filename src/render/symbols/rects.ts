import type { Rect } from '../../common/rect.js';
import { RADIANS } from '../camera.js';

/** A rectangle that grows to hold what is added to it. */
export class Envelope implements Rect {
  left = Infinity;
  top = Infinity;
  right = -Infinity;
  bottom = -Infinity;

  addPoint(x: number, y: number): void {
    if (x < this.left) this.left = x;
    if (x > this.right) this.right = x;
    if (y < this.top) this.top = y;
    if (y > this.bottom) this.bottom = y;
  }

  /** Adds a rectangle that is first multiplied by `scale` and then moved. */
  addRect(rect: Rect, scale = 1, x = 0, y = 0): this {
    this.addPoint(rect.left * scale + x, rect.top * scale + y);
    this.addPoint(rect.right * scale + x, rect.bottom * scale + y);
    return this;
  }
}

export function grown({ left, top, right, bottom }: Rect, margin: number): Rect {
  return { left: left - margin, top: top - margin, right: right + margin, bottom: bottom + margin };
}

/** Rectangles that only touch intersect too. */
export function intersects(a: Rect, b: Rect): boolean {
  return a.left <= b.right && a.right >= b.left && a.top <= b.bottom && a.bottom >= b.top;
}

export function contains(outer: Rect, inner: Rect): boolean {
  return (
    inner.left >= outer.left && inner.right <= outer.right && inner.top >= outer.top && inner.bottom <= outer.bottom
  );
}

/** The upright rectangle around one that is turned clockwise about the origin. */
export function turned(rect: Rect, degrees: number): Rect {
  if (degrees === 0) return rect;
  const cos = Math.cos(degrees * RADIANS);
  const sin = Math.sin(degrees * RADIANS);
  const envelope = new Envelope();
  for (const x of [rect.left, rect.right]) {
    for (const y of [rect.top, rect.bottom]) envelope.addPoint(x * cos - y * sin, x * sin + y * cos);
  }
  return envelope;
}

/** How far from the origin a rectangle's furthest corner lies. */
export function radiusOf({ left, top, right, bottom }: Rect): number {
  return Math.sqrt(Math.max(left * left, right * right) + Math.max(top * top, bottom * bottom));
}
