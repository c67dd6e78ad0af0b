import type { StandardTerms } from "../../contracts/terms/terms.js";
import type { FactorModel } from "../../../parts/copula/factorModel.js";
import { edgesWithin, integrate } from "../../../foundation/numerics/calculus/quadrature.js";
import { remembered, sum } from "../../../foundation/numerics/vectors.js";
import {
  planRun,
  REMAINING,
  REMAINING_GAIN,
  SET_FIELDS,
  UNSETTLED,
  VALUE_GAIN,
  VALUE_LOSS,
  type PnlDraft,
  type PnlPlan,
  type PricedBook,
  type SolvedSet,
} from "../plan.js";
import { defaultersOf, type CloseOutSet, type TradeBook } from "../tradeBook.js";
import { hasSingleReference, SingleReference, type CloseOutMeans } from "./singleReference.js";

/** What it costs to solve a set, in units of a few milliseconds. It is infinite for one that quadrature cannot solve. */
function solvingCost(book: TradeBook, set: CloseOutSet): number {
  if (!hasSingleReference(book, set)) return Infinity;
  const student = book.market.copula.kind === "student";
  const dates =
    sum(set.positions.map((i) => (book.positions[i].terms as StandardTerms).paymentsPerYear)) * set.maturity;
  const size = Math.max(1, dates / set.positions.length / 20) ** 2 * set.positions.length;
  return size * (book.self ? (student ? Infinity : 5) : student ? 5 : 1);
}

/** Integrates over when a party defaults. */
function fieldsOf(book: PricedBook, set: CloseOutSet, role: number): Float64Array {
  const solver = new SingleReference(book, set, role);
  const [{ hazards }, fields] = [solver.defaulter, new Float64Array(SET_FIELDS)];
  const pdBy = (time: number): number => -Math.expm1(-hazards.integral(time));
  if (pdBy(set.maturity) === 0) return fields;
  const kinks = [book.settlementPeriod, ...solver.swaps.flatMap(({ timing }) => [...timing.dates]), ...hazards.starts];
  const edges = edgesWithin(0, pdBy(set.maturity), kinks.map(pdBy));
  const at = remembered((uniform) => solver.given(uniform, hazards.inverse(-Math.log1p(-uniform))));
  const mean = (f: (means: CloseOutMeans) => number): number =>
    integrate((uniform) => f(at(uniform)), edges, { absolute: solver.absolute, order: 3 });
  // Each mean is V's, or its part's, times the chance of the history. That factor passes through a positive part.
  fields[VALUE_GAIN] = mean(({ remaining }) => Math.max(0, remaining));
  fields[VALUE_LOSS] = mean(({ remaining }) => Math.max(0, -remaining));
  fields[REMAINING] = fields[VALUE_GAIN] - fields[VALUE_LOSS];
  fields[REMAINING_GAIN] =
    fields[VALUE_GAIN] + mean(({ remaining, gain }) => Math.max(0, gain - Math.max(0, remaining)));
  fields[UNSETTLED] = mean(({ unsettled }) => unsettled);
  return fields;
}

/** The sets that quadrature can solve, if together they cost no more than `budget`, and otherwise none. */
export function solvableSets(book: TradeBook, budget: number): Set<CloseOutSet> {
  const solvable = book.sets.filter((set) => solvingCost(book, set) < Infinity);
  return new Set(sum(solvable.map((set) => solvingCost(book, set))) <= budget ? solvable : []);
}

function solveSet(book: PricedBook, set: CloseOutSet): SolvedSet {
  return { set, fields: defaultersOf(book, set).map((_, role) => fieldsOf(book, set, role)) };
}

/** The plan of a run in which quadrature solves the sets that it can, within `budget`. */
export function planSolved(book: PnlDraft, model: FactorModel, budget: number, extraWork = 0): PnlPlan {
  const solvable = solvableSets(book, budget);
  const plan = planRun(
    solvable.size === book.sets.length ? { ...book, method: "conditional" } : book,
    model,
    extraWork,
    solvable,
  );
  return { ...plan, solved: [...solvable].map((set) => solveSet(plan, set)) };
}
