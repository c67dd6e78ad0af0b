import type { PiecewiseRate } from "../../foundation/numerics/calculus/piecewiseRate.js";
import { extent } from "../../foundation/numerics/vectors.js";
import {
  checkNumber,
  type Field,
  fieldError,
  labelOf,
  nameOf,
  NON_NEGATIVE,
  refuse,
  rowField,
  type Rule,
  show,
} from "../../foundation/validation/checks.js";
import { checkChoice, keyWatcher, refuseKey } from "../../foundation/validation/keys.js";
import { CurveSet, type DefaultCurve, hazardsOf } from "../../parts/curves/defaultCurve.js";
import { curveAlong, type RatingStep, stepsBetween } from "../../parts/ratings/horizons.js";
import type { TransitionMatrix } from "../../parts/ratings/transitions.js";
import type { RowField } from "../../parts/severity/checks.js";
import { checkBalances, checkLoanRows, type Loan, type LoanRows } from "../seasoning/tape.js";
import { EFFECTIVE_RATE } from "./loanBalances.js";
import { type CheckedStaging, placeByArrears, type Placement, type Stage } from "./staging.js";
import type { Timeline } from "./timeline.js";

/** A {@link Loan} as the accounts see it. It needs a `grade` or a `curve`, unless its `stage` is 3. */
export interface ProvisionedLoan extends Omit<Loan, "curve"> {
  /** Its grade today, in `transitions`. Its `age` then has no effect on its PD. */
  readonly grade?: string;
  /** Or its default curve through the cycle, from origination, as it is seen today. */
  readonly curve?: DefaultCurve;
  /** Its effective interest rate, compounded yearly. A period's loss is discounted at it from the period's end. */
  readonly effectiveRate: number;
  /** If this is given, `staging` leaves the loan alone. With neither, a loan that has not defaulted is in stage 1. */
  readonly stage?: Stage;
  /** For `staging`. The default is 0. */
  readonly daysPastDue?: number;
  /** For a `staging` that tests PDs: its grade when it was made, `age` years ago. */
  readonly originationGrade?: string;
  /** Or the default curve that was expected then. */
  readonly originationCurve?: DefaultCurve;
}

/** Validated loans, in columns. */
export interface ProvisionedLoans extends LoanRows {
  /** Each loan's place among the grades, or -1. */
  readonly grade: Int32Array;
  readonly effectiveRate: Float64Array;
  /** Undefined where it depends on the loan's PD. Those loans have the hazard that was expected at origination. */
  readonly placement: (Placement | undefined)[];
  readonly origination: (PiecewiseRate | undefined)[];
}

/** Other spellings of the optional fields, as letters in lower case. Passed over, they would change a loan's stage. */
const SLIPS = {
  stage: /^(?:ifrs)?(?:stage|staging|stgae|satge|stag)$/,
  daysPastDue: /^(?:dpd|(?:days?)?pastdue(?:days)?|days(?:in)?arrears|arrearsdays|daysoverdue)$/,
};

function checkSpelling(loan: object, field: Field): void {
  for (const key of Object.keys(loan)) {
    for (const [wanted, slips] of Object.entries(SLIPS)) {
      if (!(wanted in loan) && slips.test(key.toLowerCase().replace(/[^a-z]/g, "")))
        refuseKey(key, field, `Did you mean ${show(wanted)}?`);
    }
  }
}

const STAGE: Rule = { allows: (x) => x === 1 || x === 2 || x === 3, description: "1, 2 or 3" };

const GIVEN: readonly Placement[] = [
  { stage: 1, rule: "given" },
  { stage: 2, rule: "given" },
  { stage: 3, rule: "given" },
];

function checkGrade(grade: unknown, transitions: TransitionMatrix | undefined, field: Field): number {
  if (!transitions) throw fieldError(field, `${nameOf(field)} is a grade, so expectedCreditLoss needs transitions.`);
  return transitions.grades.indexOf(checkChoice(grade, transitions.grades, field));
}

/** A function that gives the hazard that was expected of a loan at origination, up to an age of `years`. */
function originationHazards(
  transitions: TransitionMatrix | undefined,
  years: number,
): (loan: ProvisionedLoan, field: RowField) => PiecewiseRate {
  const [curves, ofCurve, ofGrade] = [new CurveSet(), [] as PiecewiseRate[], [] as PiecewiseRate[]];
  let steps: RatingStep[] | undefined;
  return ({ originationGrade, originationCurve }, field) => {
    if (originationCurve !== undefined) {
      if (originationGrade !== undefined)
        refuse(field("originationGrade"), "left out if there is an originationCurve", originationGrade);
      const k = curves.add(originationCurve, field("originationCurve"));
      return (ofCurve[k] ??= hazardsOf(curves.curves[k]));
    }
    if (originationGrade === undefined) {
      const hint = "Or give the loan an originationCurve, or a stage.";
      refuse(field("originationGrade"), "given, as staging tests PDs", originationGrade, hint);
    }
    const grade = checkGrade(originationGrade, transitions, field("originationGrade"));
    const { grades, period } = transitions as TransitionMatrix;
    if (grade === grades.length - 1)
      refuse(field("originationGrade"), "a grade before default", originationGrade, "Give such a loan a stage.");
    steps ??= stepsBetween(transitions as TransitionMatrix, 0, Math.ceil(years / period) * period);
    return (ofGrade[grade] ??= hazardsOf(curveAlong(grade, steps)));
  };
}

function unreadStagingNotes(loans: readonly ProvisionedLoan[], staging: CheckedStaging | undefined): string[] {
  const noteOf = (key: keyof ProvisionedLoan, need: string): string[] => {
    const i = loans.findIndex((loan) => loan.stage === undefined && loan[key]);
    return i < 0 ? [] : [`${rowField("loans", i, loans[i].id, key)} was not read, as ${need}.`];
  };
  const untested = "staging has no pdRatio or pdIncrease";
  return [
    ...(staging ? [] : noteOf("daysPastDue", "there is no staging")),
    ...(staging?.testsPd ? [] : [...noteOf("originationGrade", untested), ...noteOf("originationCurve", untested)]),
  ];
}

export function checkProvisionedLoans(
  loans: readonly ProvisionedLoan[],
  { periods, years }: Timeline,
  transitions: TransitionMatrix | undefined,
  staging: CheckedStaging | undefined,
): ProvisionedLoans {
  const rows = checkLoanRows(loans, periods, false);
  const size = loans.length;
  const [grade, effectiveRate] = [new Int32Array(size).fill(-1), new Float64Array(size)];
  const [placement, origination] = [new Array<Placement | undefined>(size), new Array<PiecewiseRate | undefined>(size)];
  const [expectedOf, hasNewKeys] = [originationHazards(transitions, extent(rows.age)[1] + years), keyWatcher()];
  let i = 0;
  const field: RowField = (key) => () => rowField("loans", i, loans[i].id, key);
  const [gradeField, rateField, stageField, daysField] = ["grade", "effectiveRate", "stage", "daysPastDue"].map(field);
  for (; i < size; i++) {
    const loan = loans[i];
    const { stage, daysPastDue = 0 } = loan;
    if (hasNewKeys(loan)) checkSpelling(loan, `loans[${i}]`);
    effectiveRate[i] = checkNumber(loan.effectiveRate, EFFECTIVE_RATE, rateField);
    if (stage !== undefined) checkNumber(stage, STAGE, stageField);
    checkNumber(daysPastDue, NON_NEGATIVE, daysField);
    // Where there is no matrix, a grade beside a curve is a field of the user's own.
    if (loan.grade !== undefined && (transitions || rows.curve[i] < 0)) {
      if (rows.curve[i] >= 0) refuse(gradeField, "left out if the loan has a curve", loan.grade);
      grade[i] = checkGrade(loan.grade, transitions, gradeField);
    }
    const defaulted = transitions !== undefined && grade[i] === transitions.grades.length - 1;
    if (defaulted && (stage ?? 3) !== 3) refuse(stageField, `3 in the default grade, ${show(loan.grade)}`, stage);
    if (stage !== undefined) placement[i] = GIVEN[stage - 1];
    else placement[i] = defaulted ? { stage: 3, rule: "defaultGrade" } : placeByArrears(staging, daysPastDue);
    if (placement[i]?.stage === 3) {
      checkBalances(loans, i);
      continue;
    }
    if (grade[i] < 0 && rows.curve[i] < 0)
      throw fieldError(labelOf("loans", i), `${labelOf("loans", i, loan.id)} needs a grade or a curve.`);
    if (rows.term[i] > periods) {
      checkBalances(loans, i);
      throw fieldError(
        field("ead"),
        `${nameOf(field("ead"))} has a balance in period ${rows.term[i]}, but periods is ${periods}. ` +
          "A lifetime loss needs the whole life of every loan, so raise periods.",
      );
    }
    if (!placement[i]) origination[i] = expectedOf(loan, field);
  }
  const notes = [...rows.notes, ...unreadStagingNotes(loans, staging)];
  return { ...rows, grade, effectiveRate, placement, origination, notes };
}
