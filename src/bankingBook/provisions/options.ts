import {
  checkLength,
  checkNumber,
  checkNumbers,
  checkOptional,
  FRACTION,
  isList,
  refuse,
} from "../../foundation/validation/checks.js";
import { checkChoice, checkKeys } from "../../foundation/validation/keys.js";
import type { Numbers, WithOwnFields } from "../../foundation/validation/types.js";
import { checkOrderedTransitions } from "../../parts/ratings/gradeOrder.js";
import { checkTransitions, type TransitionMatrix } from "../../parts/ratings/transitions.js";
import { checkPeriods, type PeriodOptions } from "../seasoning/triggers.js";
import { checkProvisionedLoans, type ProvisionedLoan, type ProvisionedLoans } from "./loans.js";
import { type CheckedScenario, checkScenarios, type EconomicScenario } from "./scenarios.js";
import { type CheckedStaging, checkStaging, type Staging } from "./staging.js";
import { type Timeline, timelineOf } from "./timeline.js";

/** The options of {@link expectedCreditLoss}. */
export interface ExpectedCreditLossOptions extends Omit<PeriodOptions, "triggers"> {
  /** From 1 to 10,000,000 loans. One whose `ead` is a single amount owes it to the end of the last period. */
  readonly loans: readonly WithOwnFields<ProvisionedLoan>[];
  /** How grades move through the cycle. It is needed if any loan has a grade. */
  readonly transitions?: TransitionMatrix;
  /** The asset correlation over a year, for all loans or for each. `scenarios` need it. */
  readonly correlation?: number | Numbers;
  /** From 1 to 1,000 scenarios. By default there is one, in which every year is through the cycle. */
  readonly scenarios?: readonly EconomicScenario[];
  /** How to place the loans that have no `stage`. */
  readonly staging?: Staging;
  /** Under `"ifrs9"`, the default, stage 1 holds its twelve-month loss. Under `"cecl"` every loan holds its lifetime loss. */
  readonly standard?: "ifrs9" | "cecl";
  /** Called now and then with the fraction of the loans that is done, which rises to exactly 1. */
  readonly onProgress?: (fraction: number) => void;
}

export interface ProvisionInput {
  readonly loans: ProvisionedLoans;
  readonly timeline: Timeline;
  readonly transitions?: TransitionMatrix;
  readonly correlation: Float64Array;
  readonly scenarios: readonly CheckedScenario[];
  readonly staging?: CheckedStaging;
  readonly standard: "ifrs9" | "cecl";
  readonly notes: string[];
}

function checkCorrelations({ correlation, scenarios, loans }: ExpectedCreditLossOptions): Float64Array {
  if (correlation === undefined && scenarios !== undefined)
    refuse("correlation", "given with scenarios, as it sets how far a factor moves a PD", correlation);
  if (!isList(correlation))
    return new Float64Array(loans.length).fill(
      checkNumber(correlation === undefined ? 0 : correlation, FRACTION, "correlation"),
    );
  checkLength(checkNumbers(correlation, FRACTION, "correlation"), loans.length, "correlation", "loans");
  return Float64Array.from(correlation);
}

function unusedFactorNotes(scenarios: readonly CheckedScenario[], { years }: Timeline): string[] {
  const s = scenarios.findIndex(({ factors }) => factors.length > years);
  if (s < 0) return [];
  const count = scenarios[s].factors.length;
  return [
    `scenarios[${s}] has ${count} factors, one for each year, but the periods end in year ${years}. The rest were not used.`,
  ];
}

export function checkProvisionOptions(options: ExpectedCreditLossOptions): ProvisionInput {
  const known = ["loans", "periods", "periodLength", "transitions", "correlation", "scenarios", "staging", "standard"];
  checkKeys(options, [...known, "onProgress"], "expectedCreditLoss", { portfolio: "loans", cecl: "standard" });
  const { standard = "ifrs9" } = options;
  checkChoice(standard, ["ifrs9", "cecl"], "standard");
  checkOptional(options.onProgress, "function", "onProgress");
  const { periods, periodLength } = checkPeriods(options);
  const [timeline, scenarios] = [timelineOf(periods, periodLength), checkScenarios(options.scenarios)];
  const check = options.scenarios ? checkOrderedTransitions : checkTransitions;
  const transitions = options.transitions === undefined ? undefined : check(options.transitions, "transitions");
  const staging = options.staging === undefined ? undefined : checkStaging(options.staging);
  const loans = checkProvisionedLoans(options.loans, timeline, transitions, staging);
  const notes = [...loans.notes, ...unusedFactorNotes(scenarios, timeline)];
  return { loans, timeline, transitions, correlation: checkCorrelations(options), scenarios, staging, standard, notes };
}
