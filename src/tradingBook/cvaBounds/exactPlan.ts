import { fieldError } from "../../foundation/validation/checks.js";
import { type FactorModel, factorModel } from "../../parts/copula/factorModel.js";
import { oneFactorLoadings, refuseCopula } from "../../parts/copula/oneFactor.js";
import { isSingleName } from "../contracts/terms/terms.js";
import { collateralNotes } from "./collateral.js";
import { closeOutChance } from "./paths.js";
import type { PnlDraft, PnlPlan } from "./plan.js";
import { observedNames } from "./replacement/observedNames.js";
import { planSolved } from "./replacement/solvedSets.js";
import type { TradeBook } from "./tradeBook.js";

/** Past this loading a survival is nearly a step in the factor, which the posterior's nodes cannot resolve. */
const STEEPEST = 0.9995;
/** A run finds V on at least about this many paths, if it has that many close-outs. */
const VALUATIONS_WANTED = 512;

/** The loadings of the sets' names on their one Gaussian factor, if they have only one. */
export function exactLoadings(book: TradeBook, model: FactorModel): Float64Array | undefined {
  return oneFactorLoadings(model, new Set(book.sets.flatMap((set) => [...observedNames(book, set)])));
}

export function steepnessNotes(loadings: Float64Array): string[] {
  return loadings.some((loading) => Math.abs(loading) > STEEPEST)
    ? [
        "A correlation above 0.999 leaves each simulated replacement value good to only about 1% of the notional, and the errors do not include that.",
      ]
    : [];
}

export function refuseCustom({ positions }: TradeBook, caller: string, instead: string): void {
  for (const { terms } of positions) {
    if (terms.kind === "custom")
      throw fieldError(terms.field, `${caller} cannot value the custom ${terms.field}. ${instead}`);
  }
}

/** Past this loading a name's default time given the factor is a spike, and who triggers a basket cannot be integrated. */
const STEEPEST_IN_BASKET = 0.995;

/** Whether some basket's payment depends on which name triggers it, and it has a name as steep as that. */
export function hasSteepBasket({ positions }: TradeBook, loadings: Float64Array): boolean {
  return positions.some(
    ({ terms }) =>
      terms.kind === "basket" &&
      terms.amounts.some((amount) => amount !== terms.amounts[0]) &&
      terms.names.some((name) => Math.abs(loadings[name]) > STEEPEST_IN_BASKET),
  );
}

export function refuseSteepBasket(caller: string, instead: string): never {
  throw fieldError(
    "trades",
    `${caller} cannot value a basket whose names have unlike recoveries when one of them has a correlation above 0.99. Use ${instead}.`,
  );
}

/** V corrects a term that C measures more cheaply, so a share of the paths is enough: fewer where it is dear. */
function strideFor(plan: PnlPlan): number {
  const pooled = plan.positions.some(({ terms }) => !isSingleName(terms));
  const most = Math.max(1, Math.min(pooled ? 32 : 2, (closeOutChance(plan) * plan.paths) / VALUATIONS_WANTED));
  return 2 ** Math.floor(Math.log2(most));
}

/** The plan of a run in which V is found by integration over the factor. */
export function planExact(book: PnlDraft, caller: string): PnlPlan {
  const model = factorModel(book.market.copula, book.market.curveOf.length);
  const instead = 'pnlBounds with bounds: "tight"';
  const loadings = exactLoadings(book, model) ?? refuseCopula(model, caller, instead);
  if (hasSteepBasket(book, loadings)) refuseSteepBasket(caller, instead);
  // An integral costs some thousands of variates. A set with collateral needs two on every path.
  const secured = book.sets.some(({ csa }) => csa);
  const plan = planSolved(book, model, Infinity, secured ? 2000 : 200, loadings);
  const notes = [...book.notes, ...collateralNotes(book), ...(secured ? steepnessNotes(loadings) : [])];
  return { ...plan, loadings, stride: strideFor(plan), notes };
}
