import { tabulate } from "../vectors.js";
import { logNormalCdf, normalCdf, normalDensity } from "./normal.js";

// Tables of two rising functions of a score. The kernel finds a score's cell as floor(256 score + 2177), cut to the
// range from 0 to LAST_CELL, and then table[cell] <= exact value <= table[cell + 1].

/** Beyond this many standard deviations the CDF is within 1e-17 of 0 or 1. */
const REACH = 8.5;
/** Neighbouring entries then differ by about 1% at PDs of 1%, so the real CDF is needed for 1 draw in 100. */
const PER_UNIT = 256;
const LAST_CELL = 2 * REACH * PER_UNIT + 1;

/** -log(1 - p) for the PD p of a score: a unit exponential falls below it with probability p. */
export function hazardOf(score: number): number {
  return -logNormalCdf(-score);
}

function scoreAt(cell: number): number {
  return cell === 0 ? -Infinity : cell > LAST_CELL ? Infinity : (cell - 1) / PER_UNIT - REACH;
}

function tableOf(exact: (score: number) => number): Float64Array {
  return tabulate(LAST_CELL + 2, (cell) => exact(scoreAt(cell)));
}

let tables: { readonly probabilities: Float64Array; readonly hazards: Float64Array } | undefined;

export function normalTables(): NonNullable<typeof tables> {
  return (tables ??= { probabilities: tableOf(normalCdf), hazards: tableOf(hazardOf) });
}

/** A tabled function to a relative 1e-8, several times faster than the real one, by cubic Hermite interpolation. */
export class Interpolated {
  private readonly slopes: Float64Array;

  constructor(
    private readonly exact: (score: number) => number,
    private readonly table: Float64Array,
    slopeAt: (score: number, entry: number) => number,
  ) {
    this.slopes = table.map((entry, j) => slopeAt(scoreAt(j), entry) / PER_UNIT);
  }

  at(score: number): number {
    if (!(Math.abs(score) < REACH - 1)) return this.exact(score);
    const { table, slopes } = this;
    const place = (score + REACH) * PER_UNIT + 1;
    const j = place | 0;
    const t = place - j;
    const rise = table[j + 1] - table[j];
    return table[j] + t * (rise + (1 - t) * ((1 - t) * (slopes[j] - rise) - t * (slopes[j + 1] - rise)));
  }
}

let hazard: Interpolated | undefined;
let cdf: Interpolated | undefined;

export function quickHazard(): Interpolated {
  return (hazard ??= new Interpolated(
    hazardOf,
    normalTables().hazards,
    (score, entry) => normalDensity(score) * Math.exp(entry),
  ));
}

export function quickNormalCdf(): Interpolated {
  return (cdf ??= new Interpolated(normalCdf, normalTables().probabilities, normalDensity));
}
