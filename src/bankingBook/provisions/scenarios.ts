import type { PiecewiseRate } from "../../foundation/numerics/calculus/piecewiseRate.js";
import { normalQuantile } from "../../foundation/numerics/special/normalQuantile.js";
import { hazardOf } from "../../foundation/numerics/special/normalTable.js";
import { sum } from "../../foundation/numerics/vectors.js";
import { checkIds, checkList, checkNumber, described, FRACTION, refuse } from "../../foundation/validation/checks.js";
import { checkKeysOf } from "../../foundation/validation/keys.js";
import type { Numbers } from "../../foundation/validation/types.js";
import { CERTAIN, hazardsOf } from "../../parts/curves/defaultCurve.js";
import { curveAlong, type RatingStep, stepsBetween } from "../../parts/ratings/horizons.js";
import { checkFactors, scoreGivenFactor, yearsGivenFactors } from "../../parts/ratings/pointInTime.js";
import type { TransitionMatrix } from "../../parts/ratings/transitions.js";

/** One course that the economy may take. */
export interface EconomicScenario {
  /** A label, which no other scenario has. */
  readonly name: string;
  /** Its probability. The weights of all the scenarios sum to 1. */
  readonly weight: number;
  /** The factor in each coming year, in standard deviations. Low is bad. Later years are through the cycle. */
  readonly factors: Numbers;
}

export interface CheckedScenario extends EconomicScenario {
  readonly factors: readonly number[];
}

export function checkScenarios(input: readonly EconomicScenario[] | undefined): CheckedScenario[] {
  if (input === undefined) return [{ name: "Through the cycle", weight: 1, factors: [] }];
  const scenarios = Array.from(checkList(input, "scenarios", 1000), (scenario, s) => {
    checkKeysOf(scenario, ["name", "weight", "factors"], `scenarios[${s}]`, { probability: "weight" });
    return {
      name: scenario.name,
      weight: checkNumber(scenario.weight, FRACTION, `scenarios[${s}].weight`),
      factors: checkFactors(scenario.factors, `scenarios[${s}].factors`),
    };
  });
  checkIds(
    scenarios.map(({ name }) => name),
    (s) => `scenarios[${s}].name`,
  );
  const total = sum(scenarios.map(({ weight }) => weight));
  if (Math.abs(total - 1) > 1e-9)
    refuse(described("The sum of the weights of scenarios", "scenarios"), "1", Number(total.toPrecision(12)));
  return scenarios;
}

/** A function that gives a grade's hazard from now, in each scenario, to the end of `years` or later. */
export function gradeHazards(
  transitions: TransitionMatrix,
  scenarios: readonly CheckedScenario[],
  years: number,
): (grade: number, correlation: number) => PiecewiseRate[] {
  const [firstYears, { period }] = [yearsGivenFactors(transitions), transitions];
  const factors = scenarios.map((scenario) => scenario.factors.slice(0, years));
  // Whole periods need no generator.
  const later = factors.map(({ length }) =>
    stepsBetween(transitions, length, length + Math.ceil((years - length) / period - 1e-9) * period),
  );
  let [known, steps, hazards] = [NaN, [] as RatingStep[][], [] as PiecewiseRate[][]];
  return (grade, correlation) => {
    if (correlation !== known) {
      steps = factors.map((own, s) => [...firstYears(correlation, own), ...later[s]]);
      [known, hazards] = [correlation, []];
    }
    return (hazards[grade] ??= steps.map((own) => hazardsOf(curveAlong(grade, own))));
  };
}

/**
 * What a year's factor multiplies a curve's hazard by. `hazard` is the year's integral. The year's PD, given survival to
 * its start, then moves as the last column of a matrix does.
 */
export function hazardScale(hazard: number, correlation: number, factor: number): number {
  const threshold = hazard < Math.LN2 ? normalQuantile(-Math.expm1(-hazard)) : -normalQuantile(Math.exp(-hazard));
  if (!Number.isFinite(threshold)) return 1;
  return Math.min(CERTAIN, hazardOf(scoreGivenFactor(correlation, factor)(threshold))) / Math.max(hazard, 1e-290);
}
