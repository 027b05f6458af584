import { norm, type Polyline } from './polyline.js';

/** Arrays that have grown past so many numbers are let go when the list is next cleared. */
const KEPT_LENGTH = 2 ** 16;
const FIRST_LENGTH = 2 ** 10;

/**
 * Lines in flat memory that is used again. The lines of a street are cut, joined and cut again, and few of them ever get
 * a label, so only those become a `Polyline`.
 */
export class LineList {
  count = 0;
  /** x and y of each vertex. Line `i` has those from `starts[i]` up to `starts[i + 1]`. */
  coords = new Float64Array(FIRST_LENGTH);
  starts = new Int32Array(FIRST_LENGTH);
  /** For each line, a number that says where it came from. */
  owners = new Int32Array(FIRST_LENGTH);

  clear(): this {
    this.count = 0;
    if (this.coords.length > KEPT_LENGTH) {
      this.coords = new Float64Array(FIRST_LENGTH);
      this.starts = new Int32Array(FIRST_LENGTH);
      this.owners = new Int32Array(FIRST_LENGTH);
    }
    return this;
  }

  /** Makes room for so many more lines and coordinates. Whoever adds any calls this first. */
  reserve(lines: number, coords: number): void {
    const end = this.starts[this.count] + coords;
    if (end > this.coords.length) this.coords = copied(this.coords, new Float64Array(2 * end));
    if (this.count + lines < this.starts.length) return;
    this.starts = copied(this.starts, new Int32Array(2 * (this.count + lines)));
    this.owners = copied(this.owners, new Int32Array(this.starts.length));
  }

  /** Adds the line whose coordinates have been written up to `end`. */
  close(owner: number, end: number): void {
    this.owners[this.count] = owner;
    this.starts[++this.count] = end;
  }

  add(line: Polyline, owner = 0): this {
    this.reserve(1, line.length);
    this.coords.set(line, this.starts[this.count]);
    this.close(owner, this.starts[this.count] + line.length);
    return this;
  }

  lengthOf(index: number): number {
    const { coords } = this;
    let sum = 0;
    for (let i = this.starts[index] + 2, end = this.starts[index + 1]; i < end; i += 2)
      sum += norm(coords[i] - coords[i - 2], coords[i + 1] - coords[i - 1]);
    return sum;
  }

  polyline(index: number): Polyline {
    const start = this.starts[index];
    const line: Polyline = new Array<number>(this.starts[index + 1] - start);
    for (let i = 0; i < line.length; i++) line[i] = this.coords[start + i];
    return line;
  }

  polylines(): Polyline[] {
    return Array.from({ length: this.count }, (_, index) => this.polyline(index));
  }
}

function copied<T extends Float64Array | Int32Array>(from: T, to: T): T {
  to.set(from);
  return to;
}
