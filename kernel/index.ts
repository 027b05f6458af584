// The loops over pixels and bytes, in AssemblyScript. They allocate nothing: src/kernel/kernel.ts hands out all memory.
// What is exported here is declared for TypeScript in src/kernel/exports.ts, which the build writes: a function with its
// signature, where `usize` is an address; an enum or a constant with its values; and a class as its size and offsets.

export { EXTENT, POINT, LINE, POLYGON, SDF_EDGE, SPARE_BYTES } from './constants';

export { reportWork } from './meter';

// The surface
export { heapStart, tableBytes, setSurface, setTarget, clearPixels } from './surface';
export { Linear, setPlane, clipToPlane, clipToSurface } from './plane';

// Shapes
export { setShapes, queueFeatures, queueLength, queuedFeature } from './shapes';
export { setPattern } from './pattern';
export { setFill, setFillPattern, fillQueued, fillClip, outlineQueued } from './fill';
export { DASH_SAMPLES, DASH_ROW_BYTES, DASH_EDGE } from './line-shade';
export { setLinePaint, setLineDashes, setLinePattern, setLineGradient } from './line-shade';
export { LineCap, LineJoin } from './line-keywords';
export { setStretch } from './stretch';
export { HAIRPIN, setStroke, setStrokeRange, strokeQueued } from './stroke';
export { setCirclePitch, setCirclePaint, drawCircle, drawCircleMesh } from './circle';
export { FOUNDATION, setDepths, setLight, setPrismColor, setPrismPattern, drawPrisms } from './extrusion';
export { FaceCorner, drawFaces } from './faces';
export { BlendMode, composite } from './composite';

// Imagery
export { setRaster, setRasterPaint, paintRaster, paintRasterTriangle } from './raster';
export { HillshadeMethod, HillshadeLight, SLOPE_BYTES, setHillshade, findSlopes, paintHillshade } from './hillshade';
export { setRamp, paintRamp } from './ramp';
export { setDensities, addHeat, addHeatInSpace } from './heatmap';

// Terrain, the globe and the sky
export {
  GROUND_BLOCKS,
  SHARPNESS_STEPS,
  BlockTally,
  setGround,
  drawGroundDepths,
  tallyGround,
  drapeGround,
} from './ground';
export { setDrape } from './drape';
export { FOG_COLORS, setLens, paintSky, paintFog } from './sky';
export { paintAtmosphere } from './atmosphere';

// Symbols
export { CURVE_BYTES, EDGE_BYTES, MAX_EDGES, OutlineBox, flattenOutline } from './glyph/outline';
export { fieldBytes, drawField } from './glyph/field';
export { padField } from './glyph/texels';
export { setQuadDepths, setQuadPart } from './symbol-quad';
export { paintField, setFieldPaint } from './symbol-field';
export { layTexels, paintImage, setImagePaint } from './symbol-image';

// Vector tiles
export { VARINT, FIXED64, BYTES, FIXED32, MvtFault, lastFault, cursor } from './mvt/wire';
export { LayerCounts, countLayer, indexLayer } from './mvt/layer';
export { readShapes } from './mvt/geometry';
export { VERTEX_BYTES, BOX_BYTES, startShapes, writeShapes } from './shape-writer';

// Output
export { PNG_MAX_WIDTH, isOpaque } from './png/runs';
export { deflatePicture } from './png/deflate';
export { adler32 } from './png/adler';
