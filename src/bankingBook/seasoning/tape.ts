import { classifyRows, pick } from "../../foundation/numerics/vectors.js";
import {
  checkList,
  checkNumber,
  checkNumbers,
  checkOptional,
  isList,
  isObject,
  MONEY,
  nameOf,
  refuse,
  rowField,
} from "../../foundation/validation/checks.js";
import { checkRow, keyWatcher } from "../../foundation/validation/keys.js";
import type { Numbers } from "../../foundation/validation/types.js";
import { unmodelledFieldsNote } from "../../foundation/validation/unmodelledFields.js";
import { CurveSet, type DefaultCurve } from "../../parts/curves/defaultCurve.js";
import { TIME } from "../../parts/curves/times.js";
import { checkLgd, type RowField } from "../../parts/severity/checks.js";
import type { Lgd } from "../../parts/severity/obligor.js";
import { emptySeverity, setSeverity, type Severity } from "../../parts/severity/severity.js";

/** One loan. Other fields of your own are allowed, and ignored. */
export interface Loan {
  /** A label for messages. */
  readonly id?: string;
  /** Its default curve, from origination. */
  readonly curve: DefaultCurve;
  /**
   * The curve of its time of prepayment, from origination: an independent risk that competes with default. `curve` is
   * then that of default if the loan could not prepay. For a yearly rate of prepayment c, give `flatHazard(-Math.log(1 - c))`.
   */
  readonly prepayment?: DefaultCurve;
  /** How long it has already survived, in years. The default is 0. */
  readonly age?: number;
  /**
   * Its balance in money: one for all periods, or one for each period from now. After the last balance above 0 in a
   * list, the loan has matured and can no longer default. So a list may be shorter than the run.
   */
  readonly ead: number | Numbers;
  /** Loss given default. */
  readonly lgd: Lgd;
}

/** Validated loans, in columns. */
export interface LoanRows extends Pick<Tape, "curves" | "severity" | "balances" | "notes"> {
  /** Each loan's places in `curves`, or -1 where it has no such curve. */
  readonly curve: Int32Array;
  readonly prepayment: Int32Array;
  readonly age: Float64Array;
  /** How many periods each loan lives for, which may be more than the run has. */
  readonly term: Int32Array;
}

/** Validated loans, by vintage. */
export interface Tape {
  readonly curves: readonly DefaultCurve[];
  /** Loans with the same curves and age form a vintage. Its prepayment curve is -1 if it has none. */
  readonly vintage: Int32Array;
  readonly vintageCurve: Float64Array;
  readonly vintagePrepayment: Float64Array;
  readonly vintageAge: Float64Array;
  /** How many periods of the run each loan lives for. */
  readonly life: Int32Array;
  /** A loan's loss is a draw of this, times its balance in the period if it has a list of them. */
  readonly severity: Severity;
  /** The caller's own lists, which can be too large to copy. Empty if no loan has one. */
  readonly balances: (Numbers | null)[];
  readonly notes: readonly string[];
}

const PREPAYMENT_KEYS = ["prepayment", "prepaymentCurve", "prepaymentRate", "prepay", "cpr"];

/** A loan, which may have something else in place of a curve. */
type LoanRow = Omit<Loan, "curve"> & Partial<Loan>;

export function checkBalances(loans: readonly LoanRow[], i: number): void {
  const { id, ead } = loans[i];
  if (isList(ead)) checkNumbers(ead, MONEY, () => rowField("loans", i, id, "ead"));
}

/** Checks all but the entries of lists of balances. Those are many, so a caller may check them as it reads them. */
export function checkLoanRows(loans: readonly LoanRow[], periods: number, needsCurve: boolean): LoanRows {
  const size = checkList(loans, "loans", 10_000_000).length;
  const [curveOf, prepaymentOf] = [new Int32Array(size).fill(-1), new Int32Array(size).fill(-1)];
  const [ages, terms] = [new Float64Array(size), new Int32Array(size).fill(periods)];
  const [curves, severity, hasNewKeys] = [new CurveSet(), emptySeverity(size), keyWatcher()];
  let balances: (Numbers | null)[] = [];
  const notes: string[] = [];
  let i = 0;
  let prepaymentKeys: string[] = [];
  const field: RowField = (key) => () => rowField("loans", i, loans[i].id, key);
  const [idField, curveField, ageField, eadField] = ["id", "curve", "age", "ead"].map(field);
  for (; i < size; i++) {
    if (hasNewKeys(loans[i])) {
      checkRow(loans[i], ["age"], () => `loans[${i}]`);
      prepaymentKeys = PREPAYMENT_KEYS.filter((key) => key in loans[i]);
    }
    const { id, curve, prepayment, age = 0, ead, lgd } = loans[i];
    checkOptional(id, "string", idField);
    if (needsCurve || curve !== undefined) curveOf[i] = curves.add(curve as DefaultCurve, curveField);
    // A loan may have a field of the user's own by this name, so what is not a curve gets a note and not an error.
    if (isObject(prepayment) && "hazards" in (prepayment as object))
      prepaymentOf[i] = curves.add(prepayment as DefaultCurve, field("prepayment"));
    else if (typeof prepayment === "number" && !Number.isFinite(prepayment))
      refuse(field("prepayment"), "a curve, or left out", prepayment);
    else if (notes.length === 0 && prepaymentKeys.length > 0) {
      const row = loans[i] as unknown as Record<string, unknown>;
      const key = prepaymentKeys.find((name) => row[name] || Number.isNaN(row[name]));
      if (key) notes.push(`${nameOf(field(key))} was not read. For a loan to prepay, give it a curve in prepayment.`);
    }
    ages[i] = checkNumber(age, TIME, ageField);
    setSeverity(severity, i, isList(ead) ? 1 : checkNumber(ead, MONEY, eadField), checkLgd(lgd, field));
    if (!isList(ead)) continue;
    if (balances.length === 0) balances = new Array<Numbers | null>(size).fill(null);
    balances[i] = checkList(ead, eadField);
    terms[i] = ead.length;
    while (terms[i] > 0 && ead[terms[i] - 1] === 0) terms[i]--;
  }
  const unmodelled = unmodelledFieldsNote(loans, "loans", "Allow for any cover in lgd or ead.");
  if (unmodelled) notes.push(unmodelled);
  return {
    curves: curves.curves,
    curve: curveOf,
    prepayment: prepaymentOf,
    age: ages,
    term: terms,
    severity,
    balances,
    notes,
  };
}

export function checkLoans(loans: readonly Loan[], periods: number): Tape {
  const { curve, prepayment, age, term, ...rest } = checkLoanRows(loans, periods, true);
  for (let i = 0; i < rest.balances.length; i++) checkBalances(loans, i);
  const { first, place } = classifyRows([curve, prepayment, age]);
  const [vintageCurve, vintagePrepayment, vintageAge] = [curve, prepayment, age].map((column) => pick(column, first));
  const life = term.map((count) => Math.min(count, periods));
  return { ...rest, vintage: place, vintageCurve, vintagePrepayment, vintageAge, life };
}
