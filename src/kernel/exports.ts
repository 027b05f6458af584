// Written by scripts/build-kernel.js from the exports of kernel/index.ts. Do not edit it.
import type { Address, Done } from './types.js';

/** Tile units along a tile's side. Geometry is scaled to this, whatever extent it was stored with. */
export const EXTENT = 8192;

export const POINT = 1;

export const LINE = 2;

export const POLYGON = 3;

/** The value of a signed distance field on the outline of its glyph or icon, where values run from 0 to 1. */
export const SDF_EDGE = 0.75;

/** Every buffer has this many bytes after its end, so that a loop may read and write a whole vector there. */
export const SPARE_BYTES = 16;

/** A function of position: a·x + b·y + c, and for the forward map + h·height. */
export const Linear = {
  BYTES: 32,
  a: 0,
  b: 8,
  h: 16,
  c: 24,
} as const;

/** Samples in one repeat of a dash array. A power of two. */
export const DASH_SAMPLES = 256;

/** Bytes in a row of a dash field: the samples, and the first one again. */
export const DASH_ROW_BYTES = 257;

/** The value of a dash field at a dash's edge. */
export const DASH_EDGE = 128;

/** The values of `line-cap`. */
export enum LineCap {
  Butt = 0,
  Round = 1,
  Square = 2,
}

/** The values of `line-join`. */
export enum LineJoin {
  Miter = 0,
  Round = 1,
  Bevel = 2,
}

/** Past this miter length, in half widths, the inner corner of a bend runs off too far to be used. */
export const HAIRPIN = 2;

/** Metres by which walls reach into the terrain, so that none floats above a slope. */
export const FOUNDATION = 10;

/** A corner of a triangle. */
export const FaceCorner = {
  BYTES: 48,
  x: 0,
  y: 4,
  w: 8,
  /** -1 on a roof, 0 at the foot of a wall and 1 at its top. */
  level: 12,
  /** The face's normal, along the axes of the light. */
  east: 16,
  south: 20,
  up: 24,
  spare: 28,
  /** In pattern units. */
  u: 32,
  v: 36,
  spareU: 40,
  spareV: 44,
} as const;

/** The values of `*-layer-blend`. */
export enum BlendMode {
  Normal = 0,
  PlusLighter = 1,
  Multiply = 2,
  Screen = 3,
  Overlay = 4,
  HardLight = 5,
  SoftLight = 6,
  Darken = 7,
  Lighten = 8,
  ColorDodge = 9,
  ColorBurn = 10,
  Difference = 11,
  Exclusion = 12,
  Hue = 13,
  Saturation = 14,
  Color = 15,
  Luminosity = 16,
}

/** The values of `hillshade-method`. */
export enum HillshadeMethod {
  Standard = 0,
  Basic = 1,
  Combined = 2,
  Igor = 3,
  Multidirectional = 4,
}

/** One light of a hillshade. All fields are f32, and the colours are premultiplied, from 0 to 255. */
export const HillshadeLight = {
  BYTES: 48,
  shadow: 0,
  highlight: 16,
  /** The way to the light on the ground, as a unit vector. */
  east: 32,
  south: 36,
  cosAltitude: 40,
  sinAltitude: 44,
} as const;

/** A cell's slope is two f32: east and south. */
export const SLOPE_BYTES = 8;

/** Blocks along a side of a tile. */
export const GROUND_BLOCKS = 16;

/** Steps of sharpness in a doubling. */
export const SHARPNESS_STEPS = 8;

/** What the depth pass has found of a block. */
export const BlockTally = {
  BYTES: 8,
  /** The pixels that show it. */
  pixels: 0,
  /** Their sum of log₂(texels along the tile), in steps. */
  sharpness: 4,
} as const;

/** Colours in a ramp of fog. */
export const FOG_COLORS = 1024;

/** A cubic Bézier curve is eight f64: x and y of its four points, in font units with y down. */
export const CURVE_BYTES = 64;

export const EDGE_BYTES = 32;

/** The most edges that an outline may have. Only a damaged font comes near this. */
export const MAX_EDGES = 8192;

/** What `flattenOutline` finds, in font units. An outline with too many edges has an empty box. */
export const OutlineBox = {
  BYTES: 40,
  left: 0,
  top: 8,
  right: 16,
  bottom: 24,
  /** How far all edges rise and fall. */
  climb: 32,
} as const;

export const VARINT = 0;

export const FIXED64 = 1;

export const BYTES = 2;

export const FIXED32 = 5;

/** What is wrong with a vector tile. */
export enum MvtFault {
  None = 0,
  EndlessNumber = 1,
  LongField = 2,
  WireType = 3,
  LoneKey = 4,
  Command = 5,
  CutVertex = 6,
  Extent = 7,
}

/** What `countLayer` finds. */
export const LayerCounts = {
  BYTES: 16,
  features: 0,
  keys: 4,
  values: 8,
  extent: 12,
} as const;

/** A vertex is two i16. */
export const VERTEX_BYTES = 4;

/** A feature's box is two vertices. */
export const BOX_BYTES = 8;

/** The widest picture that can be encoded. */
export const PNG_MAX_WIDTH = 32768;

export interface KernelFunctions {
  reportWork(): void;
  heapStart(): Address;
  /** The bytes of cleared memory that `setSurface` needs for its tables. */
  tableBytes(newWidth: number, newHeight: number): number;
  setSurface(newWidth: number, newHeight: number, newAxisY: number, rows: Address): Done<'setSurface'>;
  setTarget(setSurface: Done<'setSurface'>, target: Address): void;
  /** Gives `count` pixels one packed colour. */
  clearPixels(at: Address, count: number, color: number): void;
  /** `matrix` holds three `Linear` records: toX, toY and toW. */
  setPlane(matrix: Address, near: number, far: number): Done<'setPlane'>;
  /** Clips to a box of the plane. Boxes that meet share no pixel and leave none out. */
  clipToPlane(setPlane: Done<'setPlane'>, minU: number, minV: number, maxU: number, maxV: number): void;
  clipToSurface(): void;
  /** Sets the geometry to paint on the plane, and the box of it that is in view. */
  setShapes(
    setPlane: Done<'setPlane'>,
    newCoords: Address,
    newFirstVertices: Address,
    newFirstParts: Address,
    minX: number,
    minY: number,
    maxX: number,
    maxY: number,
  ): Done<'setShapes'>;
  /** Lists at `out` those of `count` features whose boxes, grown by `reach`, meet the view. */
  queueFeatures(
    setShapes: Done<'setShapes'>,
    indices: Address,
    count: number,
    boxes: Address,
    reach: number,
    out: Address,
  ): Done<'queueFeatures'>;
  queueLength(queueFeatures: Done<'queueFeatures'>): number;
  /** The feature at a place in the queue. */
  queuedFeature(queueFeatures: Done<'queueFeatures'>, place: number): number;
  setPattern(
    data: Address,
    width: number,
    height: number,
    pixelsPerUnit: number,
    x: number,
    y: number,
  ): Done<'setPattern'>;
  /** Starts a fill in a packed colour. */
  setFill(newColor: number): Done<'setFill'>;
  /** Fills with the pattern: at the colour's alpha, or in the colour if the pattern is a distance field. */
  setFillPattern(setFill: Done<'setFill'>, setPattern: Done<'setPattern'>, isSdf: boolean): void;
  /** Fills the features from `first` up to `end` of the queue. */
  fillQueued(setFill: Done<'setFill'>, queueFeatures: Done<'queueFeatures'>, first: number, end: number): void;
  fillClip(setFill: Done<'setFill'>, setPlane: Done<'setPlane'>): void;
  /** A fill has hard edges; this one-pixel line along them is what smooths it. */
  outlineQueued(setFill: Done<'setFill'>, queueFeatures: Done<'queueFeatures'>, first: number, end: number): void;
  /** Starts a plain line. With a pattern or a gradient, only the colour's alpha counts. */
  setLinePaint(newColor: number, outer: number, inner: number, soft: number): Done<'setLinePaint'>;
  /** `field` has rows of DASH_SAMPLES distances, DASH_EDGE at a dash's edge. `edge` is the soft edge's width in those. */
  setLineDashes(
    setLinePaint: Done<'setLinePaint'>,
    field: Address,
    rows: number,
    repeatsPerUnit: number,
    edge: number,
  ): void;
  /** Paints with the current pattern. */
  setLinePattern(setLinePaint: Done<'setLinePaint'>, setPattern: Done<'setPattern'>, repeatsPerUnit: number): void;
  /** `colors` are spread evenly between two distances along the line. */
  setLineGradient(setStroke: Done<'setStroke'>, colors: Address, count: number, start: number, end: number): void;
  /** Makes the current stroke `constant + factor · cosh(first + step · y)` times as wide in row y. */
  setStretch(
    setStroke: Done<'setStroke'>,
    constant: number,
    factor: number,
    first: number,
    step: number,
    most: number,
  ): void;
  /** Lengths are in tile units. */
  setStroke(
    setLinePaint: Done<'setLinePaint'>,
    newCap: LineCap,
    newJoin: LineJoin,
    limit: number,
    half: number,
    newOffset: number,
    newSettling: number,
  ): Done<'setStroke'>;
  /** Stretches each line so that distances along it run from `start` to `end`. */
  setStrokeRange(setStroke: Done<'setStroke'>, start: number, end: number): void;
  /** Strokes the features from `first` up to `end` of the queue. `types` has a byte for each feature. */
  strokeQueued(
    setStroke: Done<'setStroke'>,
    queueFeatures: Done<'queueFeatures'>,
    first: number,
    end: number,
    types: Address,
  ): void;
  /** `distance` is the W at the picture's centre. */
  setCirclePitch(onMap: boolean, shrinks: boolean, distance: number): Done<'setCirclePitch'>;
  setCirclePaint(
    setCirclePitch: Done<'setCirclePitch'>,
    fill: number,
    stroke: number,
    newStrokeFrom: number,
    soft: number,
  ): Done<'setCirclePaint'>;
  /** The radius is in tile units for a circle that lies on the map, and else in device pixels. */
  drawCircle(
    setCirclePaint: Done<'setCirclePaint'>,
    setShapes: Done<'setShapes'>,
    x: number,
    y: number,
    radius: number,
  ): void;
  /**
   * Draws a circle on a square of vertices, with `cells` cells along a side. A vertex is X, Y, W and how far it is on this
   * side of the horizon, as f32. The plane gives only the near limit.
   */
  drawCircleMesh(
    setCirclePaint: Done<'setCirclePaint'>,
    setPlane: Done<'setPlane'>,
    vertices: Address,
    cells: number,
  ): void;
  /** `buffer` holds an f32 per pixel, and starts out zero. */
  setDepths(buffer: Address, onTerrain: boolean): Done<'setDepths'>;
  setLight(
    x: number,
    y: number,
    z: number,
    red: number,
    green: number,
    blue: number,
    strength: number,
    gradient: boolean,
  ): Done<'setLight'>;
  setPrismColor(
    setLight: Done<'setLight'>,
    red: number,
    green: number,
    blue: number,
    alpha: number,
  ): Done<'setPrismColor'>;
  setPrismPattern(
    setLight: Done<'setLight'>,
    setPattern: Done<'setPattern'>,
    rise: number,
    alpha: number,
  ): Done<'setPrismPattern'>;
  /** Faces replace what is behind them: the caller lays the finished layer over the picture. */
  drawPrisms(
    setDepths: Done<'setDepths'>,
    setPrismColor_or_setPrismPattern: Done<'setPrismColor' | 'setPrismPattern'>,
    setShapes: Done<'setShapes'>,
    firstPart: number,
    endPart: number,
    newBase: number,
    newTop: number,
    hasRoof: boolean,
  ): void;
  /** Draws the triangles that face the eye. The plane gives only the near limit, and the depths are 1 / W. */
  drawFaces(
    setDepths: Done<'setDepths'>,
    setPrismColor_or_setPrismPattern: Done<'setPrismColor' | 'setPrismPattern'>,
    setPlane: Done<'setPlane'>,
    corners: Address,
    count: number,
    base: number,
    top: number,
  ): void;
  /** Lays a picture of the surface's size over the target. */
  composite(picture: Address, opacity: number, mode: BlendMode): void;
  /** `mipmaps` has room for as many texels as the image has, or is 0 for an image without them. */
  setRaster(
    setRasterPaint: Done<'setRasterPaint'>,
    texels: Address,
    width: number,
    height: number,
    mipmaps: Address,
  ): Done<'setRaster'>;
  setRasterPaint(matrix: Address, nearest: boolean, anisotropy: number): Done<'setRasterPaint'>;
  /** Paints all of the clip. */
  paintRaster(setRaster: Done<'setRaster'>, setPlane: Done<'setPlane'>): void;
  /** Paints a triangle, given in device pixels. */
  paintRasterTriangle(
    setRaster: Done<'setRaster'>,
    setPlane: Done<'setPlane'>,
    x0: number,
    y0: number,
    x1: number,
    y1: number,
    x2: number,
    y2: number,
  ): void;
  setHillshade(
    kind: HillshadeMethod,
    strength: number,
    accentColor: Address,
    list: Address,
    count: number,
  ): Done<'setHillshade'>;
  /**
   * Horn's slope, east and south, of each cell but those of the outer ring; `scale` turns its weighted sum of metres into
   * a gradient. Slopes are rounded and capped as in MapLibre's 8-bit texture, which keeps nearly flat ground clear.
   */
  findSlopes(heights: Address, columns: number, rows: number, scale: number, slopes: Address): Done<'findSlopes'>;
  /** `stretches` has an f32 per row and one more: how much steeper the ground is there than the map makes it look. */
  paintHillshade(
    setHillshade: Done<'setHillshade'>,
    setPlane: Done<'setPlane'>,
    findSlopes: Done<'findSlopes'>,
    slopes: Address,
    columns: number,
    rows: number,
    stretches: Address,
    isNearest: boolean,
  ): void;
  /** Two or more ascending f32 stops, and a float colour for each. Values between stops get colours between. */
  setRamp(values: Address, valueColors: Address, count: number): Done<'setRamp'>;
  paintRamp(
    setRamp: Done<'setRamp'>,
    setPlane: Done<'setPlane'>,
    grid: Address,
    columns: number,
    rows: number,
    isNearest: boolean,
  ): void;
  setDensities(
    cells: Address,
    across: number,
    down: number,
    outside: number,
    width: number,
    height: number,
  ): Done<'setDensities'>;
  /** Adds a bell at (u, v) of the current plane. Its `radius` is three standard deviations, and it ends at `reach`. */
  addHeat(
    setDensities: Done<'setDensities'>,
    setPlane: Done<'setPlane'>,
    u: number,
    v: number,
    radius: number,
    reach: number,
    peak: number,
  ): void;
  /**
   * Adds a bell on the globe, to the cells within a box of device pixels. `places` holds where each cell's ground is in
   * space: a grid of f32 for each of the three axes. The bell's middle, its `radius` and its `reach` are in the same units.
   */
  addHeatInSpace(
    setDensities: Done<'setDensities'>,
    places: Address,
    minX: number,
    minY: number,
    maxX: number,
    maxY: number,
    x: number,
    y: number,
    z: number,
    radius: number,
    reach: number,
    peak: number,
  ): void;
  /** `depthBuffer` holds 1 / W as an f32 per pixel. The plane gives only the near and the far limit. */
  setGround(setPlane: Done<'setPlane'>, mesh: Address, cellsAcross: number, depthBuffer: Address): Done<'setGround'>;
  /** Draws a tile's depths, and marks the pixels where it is nearest so far. Its blocks count from `firstBlock`. */
  drawGroundDepths(setGround: Done<'setGround'>, markBuffer: Address, firstBlock: number): void;
  /** Adds up the marks in a cleared `BlockTally` for each block. */
  tallyGround(markBuffer: Address, tallies: Address): void;
  /** Paints the current texture on a box of cells, wherever nothing is nearer. `side` is in texels along the tile. */
  drapeGround(
    setGround: Done<'setGround'>,
    setDrape: Done<'setDrape'>,
    left: number,
    top: number,
    right: number,
    bottom: number,
    side: number,
  ): void;
  setDrape(setRaster: Done<'setRaster'>, left: number, top: number): Done<'setDrape'>;
  setLens(distance: number, right: number, down: number, ahead: number): Done<'setLens'>;
  /**
   * Paints the sky on a clear picture. A pixel is `upX · x + upY · y - horizon` device pixels above the flat map's
   * horizon, counted from the picture's centre, and the horizon's colour reaches `band` pixels up. On the `globe`, the sky
   * starts `overlap` pixels inside the limb, and shows with `opacity` only where one looks through the air.
   */
  paintSky(
    setLens: Done<'setLens'>,
    skyColor: number,
    horizonColor: number,
    upX: number,
    upY: number,
    horizon: number,
    band: number,
    globe: number,
    overlap: number,
    opacity: number,
  ): void;
  /**
   * Paints fog on the ground within the clip. A pixel's place in the `ramp`, from 0 to 1, is `base + perDepth / W +
   * perRange / its distance from the eye`. `ground` holds 1 / W for each pixel, or is 0 if the ground is the current
   * plane. Where `solids` holds something nearer, there is no fog.
   */
  paintFog(
    setLens: Done<'setLens'>,
    setPlane: Done<'setPlane'>,
    ground: Address,
    solids: Address,
    ramp: Address,
    base: number,
    perDepth: number,
    perRange: number,
  ): void;
  /** The sun's direction is a unit vector. */
  paintAtmosphere(setLens: Done<'setLens'>, right: number, down: number, ahead: number, opacity: number): void;
  /** Writes up to MAX_EDGES edges to `out`, and an `OutlineBox` to `boxAt`. */
  flattenOutline(curves: Address, curveCount: number, out: Address, boxAt: Address): Done<'flattenOutline'>;
  /** The scratch memory for `drawField`. `climb` is that of the `OutlineBox`, in pixels. */
  fieldBytes(flattenOutline: Done<'flattenOutline'>, width: number, height: number, climb: number): number;
  /**
   * Writes a byte for each pixel to `out`. The bitmap's corner lies at `left` and `top` in font units, and it reaches at
   * least two pixels beyond the outline.
   */
  drawField(
    flattenOutline: Done<'flattenOutline'>,
    left: number,
    top: number,
    resolution: number,
    width: number,
    height: number,
    scratch: Address,
    out: Address,
  ): void;
  /**
   * Copies a field to `out` with zeros all round: one column and row before it, and two after. A distance is the last of
   * each pixel's `step` bytes.
   */
  padField(field: Address, width: number, height: number, step: number, out: Address): void;
  /** The w of the top-left, top-right and bottom-left corner of the quads that follow. */
  setQuadDepths(topLeft: number, topRight: number, bottomLeft: number): void;
  /** The part of the texture that the next quad shows. */
  setQuadPart(s0: number, t0: number, s1: number, t1: number): Done<'setQuadPart'>;
  /** Paints a field of `columns` × `rows` cells on a quad. A cell lies between four values, as `padField` lays them out. */
  paintField(
    setQuadPart: Done<'setQuadPart'>,
    cells: Address,
    columns: number,
    rows: number,
    x0: number,
    y0: number,
    x1: number,
    y1: number,
    x2: number,
    y2: number,
    x3: number,
    y3: number,
  ): void;
  /**
   * Colours are packed, and 0 leaves that part out. Values of a field run from 0 to 1: an edge fades out over
   * 1 / sharpness of them, and the halo ends at `edge`.
   */
  setFieldPaint(fillColor: number, sharpness: number, haloColor: number, haloSharpness: number, edge: number): void;
  /** Lays a row of texels on as many pixels. Most of an icon's are clear or opaque, and need no blending. */
  layTexels(from: Address, at: Address, count: number): void;
  /** Paints premultiplied texels on a quad. They lie on whole texture coordinates, and the outermost ones are clear. */
  paintImage(
    setQuadPart: Done<'setQuadPart'>,
    texels: Address,
    columns: number,
    rows: number,
    x0: number,
    y0: number,
    x1: number,
    y1: number,
    x2: number,
    y2: number,
    x3: number,
    y3: number,
  ): void;
  setImagePaint(newOpacity: number, smooth: boolean): void;
  lastFault(): MvtFault;
  cursor(): Address;
  /** Writes a `LayerCounts` to `out`. */
  countLayer(layer: Address, length: number, out: Address): Done<'countLayer'>;
  /**
   * Indexes the layer into cleared memory. Each feature gets a byte in `types`, and an i32 in `ids`, `geometries` and
   * `firstTags`, which has one more for the end. Each key and each value gets an i32 offset.
   * `tags` gets key and value ids in turn, as u16 unless `wide`. Returns their number.
   */
  indexLayer(
    countLayer: Done<'countLayer'>,
    types: Address,
    ids: Address,
    geometries: Address,
    firstTags: Address,
    keyOffsets: Address,
    valueOffsets: Address,
    tags: Address,
    wide: boolean,
  ): number;
  /** `offsets` are those of the features' geometry fields within the layer. Returns the number of parts. */
  readShapes(
    startShapes: Done<'startShapes'>,
    layer: Address,
    length: number,
    count: number,
    types: Address,
    offsets: Address,
  ): number;
  /** Sets the four arrays to write to, and the factor from the input's units to tile units. */
  startShapes(
    newCoords: Address,
    newFirstVertices: Address,
    firstParts: Address,
    boxes: Address,
    newScale: number,
  ): Done<'startShapes'>;
  /**
   * Writes `count` features from a list of i32. A feature is its number of parts and then the parts, and a part is its
   * number of vertices and then an x and a y for each. `types` has a byte for each feature. Returns the number of parts.
   */
  writeShapes(startShapes: Done<'startShapes'>, list: Address, count: number, types: Address): number;
  /** True if each of `count` pixels has full alpha. */
  isOpaque(picture: Address, count: number): 0 | 1;
  /**
   * Compresses premultiplied RGBA as rows of 3 or 4 straight channels, which in PNG start with a filter byte. Unless they
   * are the last rows, other blocks may follow theirs. Returns the address after the last byte written, or 0 if 3
   * channels cannot hold the picture because it is not opaque. `out` must lie after the picture, which is read past its end.
   */
  deflatePicture(
    picture: Address,
    width: number,
    height: number,
    channels: number,
    hasFilterBytes: boolean,
    isLast: boolean,
    out: Address,
  ): Address;
  /** Of the picture that was last compressed. */
  adler32(): number;
}
