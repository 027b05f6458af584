// The part of pngjs that the source imports as `#vendor/pngjs`. The package has no types.
export const PNG: { sync: { read(file: Buffer): { width: number; height: number; data: Buffer } } };
