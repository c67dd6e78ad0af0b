// Generated from assembly/ by `npm run kernel`. Do not edit.
import type { Address, Records, Vector } from "./addresses.js";

export interface Fields {
  Band: { down: number; up: number; leastSlope: number; greatestSlope: number; driver: Address; firstSlot: number; endSlot: number };
  Bucket: { size: number; firstSlot: number };
  Candidate: { [field: string]: never };
  Crossing: { [field: string]: never };
  DenseScreen: { start: number; coefficients: Address; pairs: Address };
  DenseShape: { width: number; slopes: Address; centres: Address; radii: Address };
  DirectionEntry: { weight: number; offset: number };
  FirmPair: { growth: Vector; commonDeviation: Vector; ownDeviation: Vector; steepness: Vector; firstDriver: Address; secondDriver: Address };
  MatrixName: { threshold: number; residual: number; loading: number; driver: number };
  PdCohort: { reach: number; threshold: number; loading: number; sharpness: number; first: number; end: number };
  RatedName: { loading: number; residual: number; thresholds: Address; lookup: Address; driver: Address };
  Screen: { byteBounds: Vector; count: number; width: number; rounded: Address; bytes: Address; bits: Address; dense: Records<"DenseScreen"> | null; sparse: Records<"SparseScreen"> | null };
  Segment: { [field: string]: never };
  SlopeRange: { radii: Vector; centre: number; driver: Address };
  Slot: { sharpness: number; row: number; driver: Address; slope: number };
  SparseMatrix: { height: number; start: Address; column: Address; value: Address };
  SparseScreen: { lowBytes: Vector; columns: Records<"TermColumn">; intercepts: Address; constants: Address; starts: Address };
  SparseShape: { terms: Records<"Term">; slots: Records<"SparseSlot">; ranges: Records<"SlopeRange">; otherSlopes: Address; pooled: Address; pooledCount: number };
  SparseSlot: { sharpness: number; firstSlope: number; secondSlope: number; row: number; firstDriver: Address; secondDriver: Address; further: number };
  Term: { slope: number; driver: Address; last: number };
  TermColumn: { drivers: Vector; evenSlopes: Vector; oddSlopes: Vector; firstDriver: number; last: number };
}

export const LAYOUTS = {
  Band: { size: 48, fields: [
    { field: "down", type: "f64", offset: 0 },
    { field: "up", type: "f64", offset: 8 },
    { field: "leastSlope", type: "f64", offset: 16 },
    { field: "greatestSlope", type: "f64", offset: 24 },
    { field: "driver", type: "usize", offset: 32 },
    { field: "firstSlot", type: "i32", offset: 36 },
    { field: "endSlot", type: "i32", offset: 40 },] },
  Bucket: { size: 32, fields: [
    { field: "size", type: "f64", offset: 16 },
    { field: "firstSlot", type: "i32", offset: 24 },] },
  Candidate: { size: 16, fields: [] },
  Crossing: { size: 8, fields: [] },
  DenseScreen: { size: 16, fields: [
    { field: "start", type: "f64", offset: 0 },
    { field: "coefficients", type: "usize", offset: 8 },
    { field: "pairs", type: "usize", offset: 12 },] },
  DenseShape: { size: 16, fields: [
    { field: "width", type: "i32", offset: 0 },
    { field: "slopes", type: "usize", offset: 4 },
    { field: "centres", type: "usize", offset: 8 },
    { field: "radii", type: "usize", offset: 12 },] },
  DirectionEntry: { size: 16, fields: [
    { field: "weight", type: "f64", offset: 0 },
    { field: "offset", type: "i32", offset: 8 },] },
  FirmPair: { size: 80, fields: [
    { field: "growth", type: "v128", offset: 0 },
    { field: "commonDeviation", type: "v128", offset: 16 },
    { field: "ownDeviation", type: "v128", offset: 32 },
    { field: "steepness", type: "v128", offset: 48 },
    { field: "firstDriver", type: "usize", offset: 64 },
    { field: "secondDriver", type: "usize", offset: 68 },] },
  MatrixName: { size: 32, fields: [
    { field: "threshold", type: "f64", offset: 0 },
    { field: "residual", type: "f64", offset: 8 },
    { field: "loading", type: "f64", offset: 16 },
    { field: "driver", type: "i32", offset: 24 },] },
  PdCohort: { size: 40, fields: [
    { field: "reach", type: "f64", offset: 0 },
    { field: "threshold", type: "f64", offset: 8 },
    { field: "loading", type: "f64", offset: 16 },
    { field: "sharpness", type: "f64", offset: 24 },
    { field: "first", type: "i32", offset: 32 },
    { field: "end", type: "i32", offset: 36 },] },
  RatedName: { size: 32, fields: [
    { field: "loading", type: "f64", offset: 0 },
    { field: "residual", type: "f64", offset: 8 },
    { field: "thresholds", type: "usize", offset: 16 },
    { field: "lookup", type: "usize", offset: 20 },
    { field: "driver", type: "usize", offset: 24 },] },
  Screen: { size: 48, fields: [
    { field: "byteBounds", type: "v128", offset: 0 },
    { field: "count", type: "i32", offset: 16 },
    { field: "width", type: "i32", offset: 20 },
    { field: "rounded", type: "usize", offset: 24 },
    { field: "bytes", type: "usize", offset: 28 },
    { field: "bits", type: "usize", offset: 32 },
    { field: "dense", type: "usize", offset: 36 },
    { field: "sparse", type: "usize", offset: 40 },] },
  Segment: { size: 48, fields: [] },
  SlopeRange: { size: 32, fields: [
    { field: "radii", type: "v128", offset: 0 },
    { field: "centre", type: "f64", offset: 16 },
    { field: "driver", type: "usize", offset: 24 },] },
  Slot: { size: 24, fields: [
    { field: "sharpness", type: "f64", offset: 0 },
    { field: "row", type: "i32", offset: 8 },
    { field: "driver", type: "usize", offset: 12 },
    { field: "slope", type: "f64", offset: 16 },] },
  SparseMatrix: { size: 16, fields: [
    { field: "height", type: "i32", offset: 0 },
    { field: "start", type: "usize", offset: 4 },
    { field: "column", type: "usize", offset: 8 },
    { field: "value", type: "usize", offset: 12 },] },
  SparseScreen: { size: 48, fields: [
    { field: "lowBytes", type: "v128", offset: 0 },
    { field: "columns", type: "usize", offset: 16 },
    { field: "intercepts", type: "usize", offset: 20 },
    { field: "constants", type: "usize", offset: 24 },
    { field: "starts", type: "usize", offset: 28 },] },
  SparseShape: { size: 24, fields: [
    { field: "terms", type: "usize", offset: 0 },
    { field: "slots", type: "usize", offset: 4 },
    { field: "ranges", type: "usize", offset: 8 },
    { field: "otherSlopes", type: "usize", offset: 12 },
    { field: "pooled", type: "usize", offset: 16 },
    { field: "pooledCount", type: "i32", offset: 20 },] },
  SparseSlot: { size: 40, fields: [
    { field: "sharpness", type: "f64", offset: 0 },
    { field: "firstSlope", type: "f64", offset: 8 },
    { field: "secondSlope", type: "f64", offset: 16 },
    { field: "row", type: "i32", offset: 24 },
    { field: "firstDriver", type: "usize", offset: 28 },
    { field: "secondDriver", type: "usize", offset: 32 },
    { field: "further", type: "i32", offset: 36 },] },
  Term: { size: 16, fields: [
    { field: "slope", type: "f64", offset: 0 },
    { field: "driver", type: "usize", offset: 8 },
    { field: "last", type: "i32", offset: 12 },] },
  TermColumn: { size: 64, fields: [
    { field: "drivers", type: "v128", offset: 0 },
    { field: "evenSlopes", type: "v128", offset: 16 },
    { field: "oddSlopes", type: "v128", offset: 32 },
    { field: "firstDriver", type: "i32", offset: 48 },
    { field: "last", type: "i32", offset: 52 },] },
} as const;

export interface Imports {
  amounts: Address;
  bandCount: number;
  bands: Records<"Band">;
  bucketCount: number;
  buckets: Records<"Bucket">;
  crossings: Records<"Crossing">;
  defaults: Address;
  dense: Records<"DenseShape"> | null;
  denseBuckets: Address;
  exactHazard: (score: number) => number;
  exactProbability: (score: number) => number;
  exactQuantile: (probability: number) => number;
  exponentialHeights: Address;
  exponentialWidths: Address;
  hazards: Address;
  intercepts: Address;
  intervalCount: number;
  matrixNameCount: number;
  matrixNames: Records<"MatrixName">;
  normalHeights: Address;
  normalWidths: Address;
  probabilities: Address;
  quantiles: Address;
  ratedNames: Records<"RatedName">;
  roughSums: Address;
  roughUnits: Address;
  scores: Address;
  screen: Records<"Screen"> | null;
  segmentLookup: Address;
  shocks: Address;
  single: Records<"SlopeRange"> | null;
  slots: Records<"Slot">;
  sparse: Records<"SparseShape"> | null;
  thresholds: Address;
  undecided: Records<"Candidate">;
  valueStride: number;
  valueSum: Address;
  values: Address;
}

export interface Loops {
  addScaled: (to: number, from: number, length: number, scale: number) => void;
  addShifts: (at: number, length: number, shift: number, stay: number, near: number, far: number) => void;
  dot: (a: number, b: number, length: number) => number;
  finishColumn: (pivotRow: number, stride: number, column: number, count: number, variances: number) => void;
  multiply: (c: number, cStride: number, a: number, b: number, stride: number, rows: number, columns: number, depth: number, scale: number) => void;
  multiplySparse: (out: number, matrix: Records<"SparseMatrix">, vector: number) => void;
  rotate: (a: number, b: number, length: number, cosine: number, sine: number) => void;
  tile: (a: number, a1: number, a2: number, b: number, b1: number, b2: number, bytes: number) => void;
  fillBetas: (alphas: number, betas: number, count: number) => void;
  sumConditionalPds: (cohorts: Records<"PdCohort">, count: number, entries: Records<"DirectionEntry">, distances: number, paths: number, columns: number, stride: number, totals: number, slopes: number) => void;
  exponentiate: (at: number, count: number, constant: number) => void;
  fromSpectrum: (at: number, out: number, count: number, roots: number) => void;
  multiplyMixture: (at: number, first: number, second: number, count: number, stay: number, near: number, far: number, copies: number) => void;
  multiplySpectra: (at: number, by: number, count: number) => void;
  toSpectrum: (at: number, from: number, count: number, roots: number) => void;
  compareRoughly: (out: number, scale: number, unit: number, error: number) => number;
  drawCrossings: (drivers: number, scale: number) => number;
  floatTile: (out: number, stride: number, rows: number, group: number, steps: number) => void;
  integerTile: (out: number, stride: number, rows: number, group: number, steps: number) => void;
  packIntegers: (to: number, stride: number, from: number, count: number, scale: number) => number;
  subtractSquare: (c: number, stride: number, a: number, count: number, depth: number, room: number) => void;
  fillNormals: (at: number, count: number) => void;
  seed: (a: number, b: number, c: number, d: number) => void;
  draw: (drivers: number, scale: number, period: number) => number;
  drawShocks: () => void;
  total: () => number;
  stepAssets: (levels: number, count: number, pair: Records<"FirmPair">, drivers: number, normals: number, safe: number) => void;
}

export const NEEDS = {
  addScaled: [],
  addShifts: [],
  dot: [],
  finishColumn: [],
  multiply: [],
  multiplySparse: [],
  rotate: [],
  tile: [],
  fillBetas: ["exponentialHeights", "exponentialWidths", "normalHeights", "normalWidths"],
  sumConditionalPds: [],
  exponentiate: [],
  fromSpectrum: [],
  multiplyMixture: [],
  multiplySpectra: [],
  toSpectrum: [],
  compareRoughly: ["matrixNameCount", "matrixNames", "roughSums", "roughUnits", "shocks"],
  drawCrossings: ["bandCount", "bands", "crossings", "exactQuantile", "intervalCount", "probabilities", "quantiles", "ratedNames", "valueStride", "valueSum", "values"],
  floatTile: [],
  integerTile: [],
  packIntegers: [],
  subtractSquare: [],
  fillNormals: ["normalHeights", "normalWidths"],
  seed: [],
  draw: ["bucketCount", "buckets", "defaults", "dense", "denseBuckets", "exactHazard", "exactProbability", "exponentialHeights", "exponentialWidths", "hazards", "intercepts", "probabilities", "scores", "screen", "segmentLookup", "single", "slots", "sparse", "thresholds", "undecided"],
  drawShocks: ["defaults", "dense", "exponentialHeights", "exponentialWidths", "scores", "slots", "sparse", "thresholds", "undecided"],
  total: ["amounts", "defaults"],
  stepAssets: [],
} as const;
