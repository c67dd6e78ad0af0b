import { checkNumber, FRACTION, NON_NEGATIVE, refuse, type Rule } from "../../foundation/validation/checks.js";
import { checkKeysOf } from "../../foundation/validation/keys.js";

/** 1 is performing, 2 has had a significant increase in credit risk, and 3 has defaulted. */
export type Stage = 1 | 2 | 3;

/**
 * What placed a loan in its stage.
 *
 * - `"given"`: its own `stage`.
 * - `"defaultGrade"`: its grade is the matrix's last, so it is in stage 3.
 * - `"daysPastDue"`: its arrears put it in stage 2 or 3.
 * - `"pdIncrease"`: its lifetime PD has risen enough for stage 2.
 * - `"lowRisk"`: its PD has risen as much, but is low enough to stay in stage 1.
 * - `"performing"`: no rule moved it from stage 1.
 */
export type StagingRule = "given" | "defaultGrade" | "daysPastDue" | "pdIncrease" | "lowRisk" | "performing";

/**
 * How to place the loans that have no `stage`. With `pdRatio` or `pdIncrease`, the PD over a loan's remaining life is
 * tested against the PD that was expected for those same years at origination. If both are given, it must pass both.
 */
export interface Staging {
  /** Stage 2 needs a lifetime PD above this multiple of the expected one. */
  readonly pdRatio?: number;
  /** Stage 2 needs a lifetime PD above the expected one by more than this. */
  readonly pdIncrease?: number;
  /** A loan whose twelve-month PD is at most this is exempt from the test of its PD, but not from that of its arrears. */
  readonly lowRiskPd?: number;
  /** A loan that is more than this many days past due is in stage 2. The default is 30. */
  readonly stage2Days?: number;
  /** A loan that is more than this many days past due is in stage 3. The default is 90. */
  readonly stage3Days?: number;
}

export interface CheckedStaging extends Required<Staging> {
  readonly testsPd: boolean;
}

export interface Placement {
  readonly stage: Stage;
  readonly rule: StagingRule;
}

const RATIO: Rule = { allows: (x) => x >= 1 && x < 100, description: "a multiple from 1 to below 100", fraction: true };

export function checkStaging(staging: Staging): CheckedStaging {
  checkKeysOf(staging, ["pdRatio", "pdIncrease", "lowRiskPd", "stage2Days", "stage3Days"], "staging", {
    daysPastDue: "stage2Days",
  });
  const { pdRatio = 1, pdIncrease = 0, lowRiskPd = 0, stage2Days = 30, stage3Days = 90 } = staging;
  const testsPd = staging.pdRatio !== undefined || staging.pdIncrease !== undefined;
  if (!testsPd && staging.lowRiskPd !== undefined)
    refuse("staging.lowRiskPd", "left out unless there is a pdRatio or a pdIncrease to be exempt from", lowRiskPd);
  checkNumber(stage2Days, NON_NEGATIVE, "staging.stage2Days");
  if (checkNumber(stage3Days, NON_NEGATIVE, "staging.stage3Days") < stage2Days)
    refuse("staging.stage3Days", `at least stage2Days, ${stage2Days}`, stage3Days);
  return {
    pdRatio: checkNumber(pdRatio, RATIO, "staging.pdRatio"),
    pdIncrease: checkNumber(pdIncrease, FRACTION, "staging.pdIncrease"),
    lowRiskPd: checkNumber(lowRiskPd, FRACTION, "staging.lowRiskPd"),
    stage2Days,
    stage3Days,
    testsPd,
  };
}

/** The place of a loan with no stage of its own, or undefined if that depends on its PD. */
export function placeByArrears(staging: CheckedStaging | undefined, daysPastDue: number): Placement | undefined {
  if (staging && daysPastDue > staging.stage2Days)
    return { stage: daysPastDue > staging.stage3Days ? 3 : 2, rule: "daysPastDue" };
  return staging?.testsPd ? undefined : { stage: 1, rule: "performing" };
}

export function placeByPd(
  { pdRatio, pdIncrease, lowRiskPd }: CheckedStaging,
  lifetimePd: number,
  originationPd: number,
  twelveMonthPd: number,
): Placement {
  // A PD that is at a threshold but for rounding has not passed it.
  const exceeds = (pd: number, threshold: number): boolean => pd > threshold * (1 + 1e-10);
  if (!exceeds(lifetimePd, Math.max(pdRatio * originationPd, originationPd + pdIncrease)))
    return { stage: 1, rule: "performing" };
  return lowRiskPd === 0 || exceeds(twelveMonthPd, lowRiskPd)
    ? { stage: 2, rule: "pdIncrease" }
    : { stage: 1, rule: "lowRisk" };
}
