import { ConvergenceError } from "../../validation/errors.js";
import type { Numbers } from "../../validation/types.js";
import { remembered, tabulate } from "../vectors.js";

/** A polynomial for each component of a function, through its values at the Chebyshev points of one interval. */
export class ChebyshevPiece {
  /** Rising, with both ends. */
  readonly nodes: Float64Array;
  readonly values: Numbers[];

  /** `known` holds the values of a piece of half the degree, which has every second node. */
  constructor(
    f: (x: number) => Numbers,
    readonly from: number,
    readonly to: number,
    readonly degree: number,
    known: readonly Numbers[] = [],
  ) {
    this.nodes = tabulate(degree + 1, (j) =>
      j === degree ? to : from + (to - from) * Math.sin((Math.PI * j) / (2 * degree)) ** 2,
    );
    this.values = Array.from(this.nodes, (x, j) => known[j / 2] ?? f(x));
  }

  /** Writes what each node's value counts for at `x`, by the barycentric formula. */
  sharesAt(x: number, out: Float64Array): void {
    const { nodes, degree } = this;
    let total = 0;
    for (let j = 0; j <= degree; j++) {
      if (x === nodes[j]) return void (out.fill(0)[j] = 1);
      total += out[j] = ((j & 1 ? -1 : 1) * (j === 0 || j === degree ? 0.5 : 1)) / (x - nodes[j]);
    }
    for (let j = 0; j <= degree; j++) out[j] /= total;
  }

  /** One component's polynomial. */
  at(x: number, component: number): number {
    const shares = new Float64Array(this.degree + 1);
    this.sharesAt(x, shares);
    return shares.reduce((total, share, j) => total + share * this.values[j][component], 0);
  }
}

/** A piece, and for each component roughly the integrals over it of its size and of its polynomial's error. */
interface Measured {
  readonly piece: ChebyshevPiece;
  readonly size: Float64Array;
  readonly error: Float64Array;
}

/** The error is taken as the two highest Chebyshev coefficients. */
function measure(piece: ChebyshevPiece, density: (x: number) => number): Measured {
  const { nodes, values, degree, from, to } = piece;
  const [size, highest, next] = [0, 1, 2].map(() => new Float64Array(values[0].length));
  let length = 0;
  values.forEach((value, j) => {
    const span = (density(nodes[j]) * (nodes[Math.min(degree, j + 1)] - nodes[Math.max(0, j - 1)])) / 2;
    const sign = ((j & 1 ? -1 : 1) * (j === 0 || j === degree ? 0.5 : 1)) / degree;
    const cosine = 1 - (2 * (nodes[j] - from)) / (to - from);
    length += span;
    for (let c = 0; c < size.length; c++) {
      size[c] += span * Math.abs(value[c]);
      highest[c] += sign * value[c];
      next[c] += 2 * sign * cosine * value[c];
    }
  });
  return { piece, size, error: highest.map((last, c) => length * (Math.abs(last) + Math.abs(next[c]))) };
}

/** The degree doubles from the first to the last, and after that a piece is halved. */
const [FIRST_DEGREE, LAST_DEGREE] = [3, 12];
/** A step in the function takes some forty halvings, of three sweeps each. */
const [MAX_SWEEPS, MAX_PIECES] = [200, 50_000];

/** How closely to follow a function: in the mean, each component to `relative` of its size, or to its `absolute`. */
export interface Closeness {
  readonly relative: number;
  readonly absolute: (component: number) => number;
  /** The weight of each x in those means. The default is 1. */
  readonly density?: (x: number) => number;
}

/** Polynomials that follow a function of several components between rising `edges`. Put an edge at every known kink. */
export function interpolate(
  f: (x: number) => Numbers,
  edges: readonly number[],
  { relative, absolute, density = () => 1 }: Closeness,
): ChebyshevPiece[] {
  const valueAt = remembered(f);
  const begin = (from: number, to: number): Measured =>
    measure(new ChebyshevPiece(valueAt, from, to, FIRST_DEGREE), density);
  const refine = ({ from, to, degree, values }: ChebyshevPiece): Measured[] =>
    degree < LAST_DEGREE
      ? [measure(new ChebyshevPiece(valueAt, from, to, 2 * degree, values), density)]
      : [begin(from, (from + to) / 2), begin((from + to) / 2, to)];

  let pieces = edges.slice(1).map((to, i) => begin(edges[i], to));
  for (let sweep = 0; sweep < MAX_SWEEPS && pieces.length < MAX_PIECES; sweep++) {
    const rough = new Set<Measured>();
    for (let c = 0; c < pieces[0].size.length; c++) {
      let [size, error] = [0, 0];
      for (const piece of pieces) [size, error] = [size + piece.size[c], error + piece.error[c]];
      if (error <= relative * size + absolute(c)) continue;
      for (const piece of pieces) if (piece.error[c] >= error / (2 * pieces.length)) rough.add(piece);
    }
    if (rough.size === 0) return pieces.map(({ piece }) => piece);
    pieces = pieces.flatMap((each) => (rough.has(each) ? refine(each.piece) : each));
  }
  throw new ConvergenceError(`A function from ${edges[0]} to ${edges.at(-1)} is too rough to interpolate.`);
}
