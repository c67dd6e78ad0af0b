import { edgesWithin, integrate } from "../../../foundation/numerics/calculus/quadrature.js";
import { remembered, sum } from "../../../foundation/numerics/vectors.js";
import type { FactorModel } from "../../../parts/copula/factorModel.js";
import type { StandardTerms } from "../../contracts/terms/terms.js";
import {
  planRun,
  type PnlDraft,
  type PnlPlan,
  type PricedBook,
  REMAINING,
  REMAINING_GAIN,
  SET_FIELDS,
  type SolvedSet,
  UNSETTLED,
  VALUE_GAIN,
  VALUE_LOSS,
} from "../plan.js";
import { type CloseOutSet, defaultersOf, type TradeBook } from "../tradeBook.js";
import { canSolveSecured, securedParts } from "./securedReference.js";
import { type CloseOutMeans, hasSingleReference, SingleReference } from "./singleReference.js";

/** What it costs to solve a set, in units of a few milliseconds. It is infinite for one that quadrature cannot solve. */
function solvingCost(book: TradeBook, set: CloseOutSet, loadings?: Float64Array): number {
  if (!hasSingleReference(book, set) || book.market.copula.kind === "factor") return Infinity;
  if (set.csa && !(loadings && canSolveSecured(book, set, loadings))) return Infinity;
  const student = book.market.copula.kind === "student";
  const dates =
    sum(set.positions.map((i) => (book.positions[i].terms as StandardTerms).paymentsPerYear)) * set.maturity;
  const size = Math.max(1, dates / set.positions.length / 20) ** 2 * set.positions.length;
  return size * (book.self ? (student ? Infinity : 5) : student ? 5 : 1);
}

/** Integrates over when a party defaults. */
function fieldsOf(book: PricedBook, set: CloseOutSet, role: number, loadings?: Float64Array): Float64Array {
  const solver = new SingleReference(book, set, role);
  const [{ hazards }, fields] = [solver.defaulter, new Float64Array(SET_FIELDS)];
  const pdBy = (time: number): number => -Math.expm1(-hazards.integral(time));
  if (pdBy(set.maturity) === 0) return fields;
  const kinks = [book.settlementPeriod, ...solver.swaps.flatMap(({ timing }) => [...timing.dates]), ...hazards.starts];
  const later = kinks.map((time) => time + (set.csa?.marginPeriod ?? 0));
  const edges = edgesWithin(0, pdBy(set.maturity), [...kinks, ...later].map(pdBy));
  const timeOf = (uniform: number): number => hazards.inverse(-Math.log1p(-uniform));
  const over = (f: (uniform: number) => number): number => integrate(f, edges, { absolute: solver.absolute, order: 3 });
  if (set.csa && loadings) {
    const parts = securedParts(book, solver, set.csa, loadings);
    const partsAt = remembered((uniform) => parts(uniform, timeOf(uniform)));
    [fields[VALUE_GAIN], fields[VALUE_LOSS]] = [0, 1].map((side) => over((uniform) => partsAt(uniform)[side]));
    return fields;
  }
  const at = remembered((uniform) => solver.given(uniform, timeOf(uniform)));
  const mean = (f: (means: CloseOutMeans) => number): number => over((uniform) => f(at(uniform)));
  // Each mean is V's, or its part's, times the chance of the history. That factor passes through a positive part.
  fields[VALUE_GAIN] = mean(({ remaining }) => Math.max(0, remaining));
  fields[VALUE_LOSS] = mean(({ remaining }) => Math.max(0, -remaining));
  fields[REMAINING] = fields[VALUE_GAIN] - fields[VALUE_LOSS];
  fields[REMAINING_GAIN] =
    fields[VALUE_GAIN] + mean(({ remaining, gain }) => Math.max(0, gain - Math.max(0, remaining)));
  fields[UNSETTLED] = mean(({ unsettled }) => unsettled);
  return fields;
}

/** The sets that quadrature can solve, if together they cost no more than `budget`, and otherwise none. One with collateral needs `loadings`. */
export function solvableSets(book: TradeBook, budget: number, loadings?: Float64Array): Set<CloseOutSet> {
  const solvable = book.sets.filter((set) => solvingCost(book, set, loadings) < Infinity);
  return new Set(sum(solvable.map((set) => solvingCost(book, set, loadings))) <= budget ? solvable : []);
}

function solveSet(book: PricedBook, set: CloseOutSet, loadings?: Float64Array): SolvedSet {
  return { set, fields: defaultersOf(book, set).map((_, role) => fieldsOf(book, set, role, loadings)) };
}

/** The plan of a run in which quadrature solves the sets that it can, within `budget`. */
export function planSolved(
  book: PnlDraft,
  model: FactorModel,
  budget: number,
  extraWork = 0,
  loadings?: Float64Array,
): PnlPlan {
  const solvable = solvableSets(book, budget, loadings);
  const plan = planRun(
    solvable.size === book.sets.length ? { ...book, method: "conditional" } : book,
    model,
    extraWork,
    solvable,
  );
  return { ...plan, solved: [...solvable].map((set) => solveSet(plan, set, loadings)) };
}
