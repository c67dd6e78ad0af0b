import { findRoot } from "../../../foundation/numerics/calculus/roots.js";
import { described, FRACTION, refuse } from "../../../foundation/validation/checks.js";
import type { Numbers } from "../../../foundation/validation/types.js";
import type { FactorCopula } from "../dependence.js";

/** A user's conditional PD, as the models hold it. */
export interface CustomDependence {
  readonly conditionalPd: FactorCopula["conditionalPd"];
  /** The row that the function knows each name by. A name that counts high latent values has the complement, ~row. */
  readonly rows: Int32Array;
  /** True once it has been checked at the PDs with which it is used. */
  readonly checked?: boolean;
}

/** The call, for messages. */
export function callText(pd: number, factors: Numbers | string, row: number): string {
  const values =
    typeof factors === "string" ? factors : `[${Array.from(factors, (x) => Number(x.toPrecision(6))).join(", ")}]`;
  return `conditionalPd(${Number(pd.toPrecision(12))}, ${values}, ${row})`;
}

/** The probability of a name's event of probability `pd`, given the factors. */
export function customPd(
  { conditionalPd, rows }: CustomDependence,
  name: number,
  pd: number,
  factors: Numbers,
): number {
  if (pd <= 0 || pd >= 1) return pd;
  const row = rows[name];
  const value = row < 0 ? conditionalPd(1 - pd, factors, ~row) : conditionalPd(pd, factors, row);
  if (typeof value !== "number" || !(value >= 0 && value <= 1))
    refuse(
      described(callText(row < 0 ? 1 - pd : pd, factors, row < 0 ? ~row : row), "copula.conditionalPd"),
      FRACTION.description,
      value,
    );
  return row < 0 ? 1 - value : value;
}

/** A name's copula uniform: the PD, at most `pd`, at which its conditional PD reaches `draw`. */
export function customUniform(
  custom: CustomDependence,
  name: number,
  pd: number,
  factors: Numbers,
  draw: number,
): number {
  const excess = (uniform: number): number => customPd(custom, name, uniform, factors) - draw;
  return excess(pd) <= 0 ? pd : Math.max(Number.MIN_VALUE, findRoot(excess, 0, pd, 1e-10 * pd));
}
