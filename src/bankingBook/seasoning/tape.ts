import { classifyRows, tabulate } from "../../foundation/numerics/vectors.js";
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
import { checkRow } from "../../foundation/validation/keys.js";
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

export function checkLoans(loans: readonly Loan[], periods: number): Tape {
  const size = checkList(loans, "loans", 10_000_000).length;
  const [curveOf, ages, life] = [new Int32Array(size), new Float64Array(size), new Int32Array(size).fill(periods)];
  const [curves, severity, prepaymentOf] = [new CurveSet(), emptySeverity(size), new Int32Array(size).fill(-1)];
  const balances: (Numbers | null)[] = [];
  const notes: string[] = [];
  let i = 0;
  const field: RowField = (key) => () => rowField("loans", i, loans[i].id, key);
  for (; i < size; i++) {
    checkRow(loans[i], ["age"], () => `loans[${i}]`);
    const { id, curve, prepayment, age = 0, ead, lgd } = loans[i];
    checkOptional(id, "string", field("id"));
    curveOf[i] = curves.add(curve, field("curve"));
    // A loan may have a field of the user's own by this name, so what is not a curve gets a note and not an error.
    if (isObject(prepayment) && "hazards" in (prepayment as object))
      prepaymentOf[i] = curves.add(prepayment as DefaultCurve, field("prepayment"));
    else if (typeof prepayment === "number" && !Number.isFinite(prepayment))
      refuse(field("prepayment"), "a curve, or left out", prepayment);
    else if (notes.length === 0) {
      const row = loans[i] as unknown as Record<string, unknown>;
      const key = PREPAYMENT_KEYS.find((name) => row[name] || Number.isNaN(row[name]));
      if (key) notes.push(`${nameOf(field(key))} was not read. For a loan to prepay, give it a curve in prepayment.`);
    }
    ages[i] = checkNumber(age, TIME, field("age"));
    setSeverity(severity, i, isList(ead) ? 1 : checkNumber(ead, MONEY, field("ead")), checkLgd(lgd, field));
    if (!isList(ead)) continue;
    while (balances.length < size) balances.push(null);
    balances[i] = checkNumbers(ead, MONEY, field("ead"));
    let term = ead.length;
    while (term > 0 && ead[term - 1] === 0) term--;
    life[i] = Math.min(periods, term);
  }
  const unmodelled = unmodelledFieldsNote(loans, "loans", "Allow for any cover in lgd or ead.");
  if (unmodelled) notes.push(unmodelled);
  const { first, place } = classifyRows([curveOf, prepaymentOf, ages]);
  const [vintageCurve, vintagePrepayment, vintageAge] = [curveOf, prepaymentOf, ages].map((column) =>
    tabulate(first.length, (k) => column[first[k]]),
  );
  return {
    curves: curves.curves,
    vintage: place,
    vintageCurve,
    vintagePrepayment,
    vintageAge,
    life,
    severity,
    balances,
    notes,
  };
}
