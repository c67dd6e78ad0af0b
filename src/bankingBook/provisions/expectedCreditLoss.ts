import { classifyRows, listAt, listBy, where } from "../../foundation/numerics/vectors.js";
import { Ledger } from "./ledger.js";
import { checkProvisionOptions, type ExpectedCreditLossOptions, type ProvisionInput } from "./options.js";
import { type ExpectedCreditLoss, provisionResult } from "./result.js";

/** The loans that have not defaulted, in lists of those whose PDs are alike, by term. Lists of one correlation are together. */
function vintagesOf({ loans, correlation, timeline }: ProvisionInput): Int32Array[] {
  const { grade, curve, prepayment, placement, term } = loans;
  const age = loans.age.map((years, i) => (grade[i] < 0 || prepayment[i] >= 0 ? years : 0));
  const { first, place } = classifyRows([grade, curve, prepayment, age, correlation]);
  const living = where(place.length, (i) => placement[i]?.stage !== 3);
  const lists = listBy(listBy(living, timeline.periods + 1, (i) => term[i]).members, first.length, (i) => place[i]);
  return first
    .map((_, v) => listAt(lists, v))
    .filter(({ length }) => length > 0)
    .sort((a, b) => correlation[a[0]] - correlation[b[0]]);
}

/** Progress is reported after each so many loans. */
const PROGRESS_LOANS = 4096;

/**
 * The allowance for expected credit loss under IFRS 9 or CECL, in closed form. A period's loss is the probability of a
 * default in it before any prepayment, times its balance and the mean LGD, discounted from its end at the loan's
 * effective rate. Scenarios are weighted on their losses. Memory does not grow with loans times periods.
 *
 * @throws {@link InputError} for a bad loan, naming its row and id; a loan that outlives the periods; weights that do
 * not sum to 1; or scenarios with no correlation.
 * @example
 * ```ts
 * const curve = defaultCurve({ times: [1], cumulative: [0.005] });
 * expectedCreditLoss({ loans: [{ curve, ead: 1e6, lgd: 0.25, effectiveRate: 0 }], periods: 60 }).total; // 1250
 * ```
 */
export function expectedCreditLoss(options: ExpectedCreditLossOptions): ExpectedCreditLoss {
  const input = checkProvisionOptions(options);
  const [{ loans, onProgress }, { placement }] = [options, input.loans];
  const ledger = new Ledger(input, loans);
  placement.forEach((place, i) => place?.stage === 3 && ledger.addDefaulted(i));
  let [done, reported] = [0, 0];
  const onLoans = (count: number): void => {
    if ((done += count) >= reported + PROGRESS_LOANS && done < loans.length)
      onProgress?.((reported = done) / loans.length);
  };
  for (const vintage of vintagesOf(input)) ledger.addVintage(vintage, onLoans);
  onProgress?.(1);
  return provisionResult(ledger.allowances(), ledger.scenarioLosses(), input);
}
