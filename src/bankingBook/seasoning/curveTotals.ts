import { type LossRisks, lossRisksOf } from "../../engine/rareOutcomes/missedOutcomes.js";
import type { Run } from "../../foundation/blocks/simulation.js";
import { extent, indices, listAt, listBy, tabulate, where } from "../../foundation/numerics/vectors.js";
import { labelOf } from "../../foundation/validation/checks.js";
import { type FactorModel, pickNames } from "../../parts/copula/factorModel.js";
import { hazardsOf } from "../../parts/curves/defaultCurve.js";
import { emptySeverity, severityMoments } from "../../parts/severity/severity.js";
import { DefaultsByStep } from "./defaultsByStep.js";
import type { SeasoningInput } from "./options.js";

/** For each vintage in turn: its loans, its hazard in each period, and its chance of a default by each period's end, from 0. */
function eachVintage(
  input: SeasoningInput,
  visit: (loans: Int32Array, hazards: Float64Array, cumulative: Float64Array) => void,
): void {
  const { periods, periodLength, vintage, vintageCurve, vintageAge } = input;
  const [curves, members] = [
    input.curves.map(hazardsOf),
    listBy(indices(vintage.length), vintageAge.length, (i) => vintage[i]),
  ];
  const byPeriod = new DefaultsByStep(tabulate(periods, (t) => (t + 1) * periodLength));
  const [hazards, cumulative] = [new Float64Array(periods), new Float64Array(periods + 1)];
  vintageAge.forEach((age, v) => {
    const [rate, prepayment] = [curves[vintageCurve[v]], input.vintagePrepayment[v]];
    if (prepayment >= 0) byPeriod.fill(periods, { rate, age }, { rate: curves[prepayment], age });
    for (let t = 0, total = 0; t < periods; t++) {
      total += hazards[t] = rate.over(age + t * periodLength, periodLength);
      cumulative[t + 1] = prepayment >= 0 ? cumulative[t] + byPeriod.pd[t] : -Math.expm1(-total);
    }
    visit(listAt(members, v), hazards, cumulative);
  });
}

/** By period: the expected number of defaults so far, how many loans could have, and the most that could be lost. */
export function curveTotals(
  input: SeasoningInput,
): Record<"defaults" | "possible" | "loss" | "lossSoFar", Float64Array> {
  const { periods, life, severity, balances, discountFactors } = input;
  const [defaults, possible, loss, lossSoFar] = Array.from({ length: 4 }, () => new Float64Array(periods));
  eachVintage(input, (loans, hazards, cumulative) => {
    for (const i of loans) {
      const balance = balances.length > 0 ? balances[i] : null;
      for (let t = 0, most = 0; t < periods; t++) {
        const pd = cumulative[Math.min(t + 1, life[i])];
        const atRisk =
          t < life[i] && hazards[t] > 0 ? severity.fixed[i] * (balance ? balance[t] : 1) * discountFactors[t] : 0;
        defaults[t] += pd;
        if (pd > 0) possible[t]++;
        loss[t] += atRisk;
        lossSoFar[t] += most = Math.max(most, atRisk);
      }
    }
  });
  return { defaults, possible, loss, lossSoFar };
}

/** A single loss that a run cannot measure is among the largest, so only this many borrowers' loans are looked at. */
const LARGEST = 2000;

/** For each kept period, the single losses up to its end that the paths may be too few for. */
export function rareLoanLosses(
  plan: SeasoningInput & Run & { readonly model: FactorModel },
  ids: readonly (string | undefined)[],
): LossRisks[] {
  const { life, severity, balances, discountFactors, kept, paths, model } = plan;
  const size = severity.fixed.map((x, i) => x * (balances[i] ? extent(balances[i])[1] : 1));
  const [borrower, owed] = [model.borrower ?? indices(size.length), new Float64Array(size.length)];
  size.forEach((x, i) => (owed[borrower[i]] += x));
  const chosen = new Set(
    indices(owed.length)
      .sort((a, b) => owed[b] - owed[a])
      .subarray(0, LARGEST),
  );
  const large = where(size.length, (i) => chosen.has(borrower[i]));
  const [places, mean] = [new Map(Array.from(large, (i, k) => [i, k])), severityMoments(severity).mean];
  const books = kept.map(() => ({ pd: new Float64Array(large.length), severity: emptySeverity(large.length) }));
  eachVintage(plan, (loans, _, cumulative) => {
    for (const i of loans.filter((loan) => places.has(loan))) {
      const [place, lost] = [places.get(i) as number, [0]];
      for (let t = 0; t < life[i]; t++)
        lost.push(
          lost[t] + (cumulative[t + 1] - cumulative[t]) * mean[i] * (balances[i]?.[t] ?? 1) * discountFactors[t],
        );
      books.forEach((book, k) => {
        const end = Math.min(kept[k], life[i]);
        [book.pd[place], book.severity.fixed[place]] = [cumulative[end], lost[end] / (cumulative[end] || 1)];
      });
    }
  });
  const label = (k: number): string => labelOf("loans", large[k], ids[large[k]]);
  const theirs = pickNames(model, large);
  return books.map((book) => lossRisksOf({ ...book, model: theirs }, paths, label));
}
