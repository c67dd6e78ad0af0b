import { brokenGenerator, MAX_TRIES } from "./rng.js";
import { type BitGenerator, uniformFrom } from "./seeding.js";

// Marsaglia and Tsang's (2000) ziggurat, in bulk. One word makes one variate: its top 8 bits choose among 256 layers
// of equal area, and the other 24 a place in the layer. The word before supplies the digits below those 24, so that
// the variates lie on no lattice and probabilities far below 2^-32 are not rounded to zero.

interface Layers {
  /** Layer i spans [0, width[i]], and lies wholly under the density up to width[i + 1]. */
  readonly width: Float64Array;
  readonly height: Float64Array;
}

function buildLayers(
  edge: number,
  area: number,
  density: (x: number) => number,
  inverse: (y: number) => number,
): Layers {
  const width = new Float64Array(257);
  width[0] = area / density(edge);
  width[1] = edge;
  for (let i = 2; i < 256; i++) width[i] = inverse(area / width[i - 1] + density(width[i - 1]));
  return { width, height: width.map(density) };
}

const normalCurve = (x: number): number => Math.exp(-0.5 * x * x);

// The base layer's edge, and the area of a layer, for which 256 layers close exactly at the top.
export const NORMAL = /* @__PURE__ */ buildLayers(3.654152885361009, 4.928673233974655e-3, normalCurve, (y) =>
  Math.sqrt(-2 * Math.log(y)),
);

/** For the kernel, which draws its exponentials itself. */
export function exponentialLayers(): Layers {
  return buildLayers(
    7.69711747013105,
    3.949659822581557e-3,
    (x) => Math.exp(-x),
    (y) => -Math.log(y),
  );
}

function uniform(bits: BitGenerator): number {
  return uniformFrom(bits.next(), bits.next());
}

/** Marsaglia (1964): a normal variate, given that it lies beyond `edge`. */
function normalTail(bits: BitGenerator, edge: number): number {
  for (let i = 0; i < MAX_TRIES; i++) {
    const excess = -Math.log(uniform(bits)) / edge;
    if (-2 * Math.log(uniform(bits)) > excess * excess) return edge + excess;
  }
  return brokenGenerator();
}

/** Settles the 1% of points that fall outside the part of their layer that is surely under the density. */
function settle(bits: BitGenerator, firstLayer: number, firstPoint: number): number {
  const { width, height } = NORMAL;
  let layer = firstLayer;
  let x = firstPoint;
  for (let i = 0; i < MAX_TRIES; i++) {
    if (layer === 0) return normalTail(bits, width[1]);
    const y = height[layer] + uniform(bits) * (height[layer + 1] - height[layer]);
    if (y < normalCurve(x)) return x;
    layer = bits.next() >>> 24;
    x = uniform(bits) * width[layer];
    if (x < width[layer + 1]) return x;
  }
  return brokenGenerator();
}

export function fillNormals(bits: BitGenerator, out: Float64Array): void {
  const { width } = NORMAL;
  let previous = bits.next();
  for (let i = 0; i < out.length; i++) {
    const word = bits.next();
    const layer = word >>> 24;
    const x = (((word << 8) >> 8) + 0.5 + previous * 2 ** -32) * 2 ** -23 * width[layer];
    out[i] = Math.abs(x) < width[layer + 1] ? x : Math.sign(x) * settle(bits, layer, Math.abs(x));
    previous = word;
  }
}
