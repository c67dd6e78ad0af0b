import { UNSEEN } from "../../parts/lossMetrics/estimate.js";
import type { ModelledBook } from "../book/modelledBook.js";

/** A sum of a few drivers that has a variance of 1. */
export type Axis = readonly { readonly driver: number; readonly weight: number }[];

/** A shift along one axis, such as a sector's factor, and of the normal score of Student's mixing variable. */
export interface AxisShift {
  readonly axis: Axis;
  readonly shift: number;
  readonly mixing: number;
  readonly share: number;
}

/** Paths on which one row is made to default, with its random loss tilted by `strength`. */
export interface ForcedDefault {
  readonly row: number;
  readonly strength: number;
  readonly share: number;
  /** Under a factor copula, which cannot draw the factors given a default: their means on these paths. */
  readonly shift?: readonly number[];
}

/**
 * Everything that fixes how paths are drawn, as JSON-safe data. They come from a mixture of plain paths, shifts, axis shifts
 * and forced defaults, whose shares sum to 1. Paths of the shifts and the axis shifts are twisted too.
 */
export interface Proposal {
  /** The loss at which the twist aims, less the sure loss. */
  readonly targetLoss: number;
  readonly plainShare: number;
  /** The means of the factors, and the share of all paths drawn around each. */
  readonly shifts: readonly (readonly number[])[];
  readonly shares: readonly number[];
  readonly axisShifts: readonly AxisShift[];
  readonly forcedDefaults: readonly ForcedDefault[];
  /** The cohorts whose PDs and random losses are twisted. */
  readonly twisted: readonly number[];
  /** Where the search for theta starts, or theta itself if `fixed` says what it multiplies. */
  readonly theta: number;
  readonly fixed: "loss" | "name" | null;
  readonly smooth: boolean;
  readonly strata: number;
  /** On twisted paths, the mean of the normal variate that chooses a market scenario. */
  readonly scenarioShift: number;
  /** The share of the shifted paths that is left untwisted, where they must also serve a book at which the twist is not aimed. */
  readonly untwistedShare?: number;
  /** The share of the forced defaults' paths on which the other borrowers are twisted. */
  readonly twistedForcedShare?: number;
}

/** For a row: the most probability that outcomes in which it defaults can have, if none of so many paths met them. */
export function missableUnder(
  { plainShare, forcedDefaults }: Proposal,
  { pd }: ModelledBook,
  paths: number,
): (row: number) => number {
  const shares = new Map(forcedDefaults.map(({ row, share }) => [row, share]));
  return (row) => UNSEEN / paths / (plainShare + (shares.get(row) ?? 0) / pd[row]);
}
