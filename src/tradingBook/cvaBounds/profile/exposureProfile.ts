import { simulate } from "../../../foundation/blocks/runner.js";
import { type Simulation, startRun } from "../../../foundation/blocks/simulation.js";
import { integrate } from "../../../foundation/numerics/calculus/quadrature.js";
import { extent, tabulate, where } from "../../../foundation/numerics/vectors.js";
import { checkList, checkNumber, checkNumbers, LEVEL, refuse, show } from "../../../foundation/validation/checks.js";
import { checkChoice } from "../../../foundation/validation/keys.js";
import type { Numbers } from "../../../foundation/validation/types.js";
import { type FactorModel, factorModel } from "../../../parts/copula/factorModel.js";
import { refuseCopula } from "../../../parts/copula/oneFactor.js";
import { TERM } from "../../../parts/curves/times.js";
import { collateralNotes, type CollateralOptions, withCollateral } from "../collateral.js";
import { exactLoadings, hasSteepBasket, refuseCustom, refuseSteepBasket, steepnessNotes } from "../exactPlan.js";
import type { PnlOptions } from "../options.js";
import { planRun, type PnlDraft } from "../plan.js";
import { SingleReference } from "../replacement/singleReference.js";
import { solvableSets } from "../replacement/solvedSets.js";
import { nestingFor } from "../tight/effort.js";
import { checkTradeBook, CONTINUATIONS, type TradeBook } from "../tradeBook.js";
import { profilePaths } from "./profilePaths.js";
import { pdsOf, type ProfilePart, type ProfilePlan, slotsPerPoint } from "./profilePlan.js";
import { type ExposureProfile, profileMerger } from "./profileResult.js";

/** The options of {@link exposureProfile}. */
export interface ExposureProfileOptions
  extends Omit<PnlOptions, "settlementPeriod" | "closeOut" | "varianceReduction">, CollateralOptions {
  /** Whose trades to take. It may be left out if all are with one counterparty. */
  readonly counterparty?: string;
  /** Up to 200 rising times, in years. The default is the middles of 20 equal steps up to the last maturity. */
  readonly times?: Numbers;
  /** The level of the PFE. The default is 0.95. */
  readonly level?: number;
  /**
   * How many times a history is continued, from 2. More give narrower bounds. By default values are exact where they can
   * be, and otherwise it is 256.
   */
  readonly continuations?: number;
}

type Draft = PnlDraft & { readonly times: number[]; readonly continuations?: number; readonly level?: number };

/** The PFE keeps at most this many exposures, which take 256 MB. */
const MAX_EXPOSURES = 2 ** 25;

/** The book with only one counterparty's trades. */
function tradesWith(book: TradeBook, id: string | undefined): TradeBook {
  const ids = book.counterparties.map((party) => party.id);
  const party = ids.indexOf(checkChoice(id ?? (ids.length === 1 ? ids[0] : id), ids, "counterparty"));
  const kept = where(book.positions.length, (i) => book.positions[i].party === party);
  const places = new Map(Array.from(kept, (i, k) => [i, k]));
  return {
    ...book,
    counterparties: [book.counterparties[party]],
    positions: Array.from(kept, (i) => ({ ...book.positions[i], party: 0 })),
    sets: book.sets
      .filter((set) => set.party === party)
      .map((set) => ({ ...set, party: 0, positions: set.positions.map((i) => places.get(i) as number) })),
  };
}

function checkDates(book: TradeBook, given: Numbers | undefined): number[] {
  const last = extent(book.sets.map(({ maturity }) => maturity))[1];
  const times = Array.from(
    given === undefined
      ? tabulate(20, (k) => ((k + 0.5) * last) / 20)
      : checkNumbers(checkList(given, "times", 200), TERM, "times"),
  );
  pdsOf(book, times).forEach((pd, k) => {
    if (times[k] <= times[k - 1]) refuse(`times[${k}]`, `above the time before it, ${times[k - 1]}`, times[k]);
    if (!(pd > 0 && pd < 1))
      refuse(
        `times[${k}]`,
        `a time by which ${show(book.counterparties[0].id)} may or may not have defaulted`,
        times[k],
      );
  });
  return times;
}

/** The history of a set on one name is the same whatever the counterparty's latent value, so V is its mean over that. */
function solvedExposure(solver: SingleReference, time: number, pd: number, alive: boolean): number {
  if (!alive) return Math.max(0, solver.given(pd, time).remaining);
  const mean = integrate((share) => solver.given(pd + (1 - pd) * share, time).remaining, [0, 0.01, 0.1, 0.5, 1], {
    absolute: 100 * solver.absolute,
    order: 4,
  });
  return Math.max(0, mean);
}

/** The loadings on which V can be exact. Where it cannot, the options that need it are refused. */
function loadingsFor(draft: Draft, model: FactorModel): Float64Array | undefined {
  const custom = draft.positions.some(({ terms }) => terms.kind === "custom");
  const loadings = custom || draft.continuations !== undefined ? undefined : exactLoadings(draft, model);
  const needs = draft.sets[0].csa ? "collateral" : draft.level !== undefined && "level";
  if (loadings && !hasSteepBasket(draft, loadings)) return loadings;
  if (!needs) return undefined;
  const [caller, instead] = [`exposureProfile with ${needs}`, `it without ${needs}`];
  refuseCustom(draft, caller, `Use ${instead}.`);
  if (draft.continuations !== undefined)
    refuse("continuations", `left out when ${needs} is given`, draft.continuations);
  return loadings ? refuseSteepBasket(caller, instead) : refuseCopula(model, caller, instead);
}

function planProfile(draft: Draft): ProfilePlan {
  const { times, continuations = 256, level = 0.95, ...book } = draft;
  const [solvable, points] = [solvableSets(book, 2000), 2 * times.length];
  const model = factorModel(book.market.copula, book.market.curveOf.length);
  const loadings = loadingsFor(draft, model);
  // An exact V prepares each date once in a block, which must be long enough to repay that.
  const run = { ...planRun(book, model, loadings ? 2000 : 2000 * points, loadings ? new Set() : solvable), loadings };
  const [pds, known] = [pdsOf(book, times), new Float64Array(points)];
  for (const set of solvable) {
    const solver = new SingleReference(run, set, 0);
    known.forEach(
      (_, point) => (known[point] += solvedExposure(solver, times[point >> 1], pds[point >> 1], point % 2 === 1)),
    );
  }
  const batches = Math.min(run.batches, Math.max(32, Math.floor(2 ** 22 / (points * slotsPerPoint(run)))));
  const plan = { ...run, batches, solved: [], times, known };
  if (!loadings) return { ...plan, nesting: nestingFor(continuations, 4 * run.paths) };
  return {
    ...plan,
    sets: book.sets.filter((set) => !solvable.has(set)),
    potential: { level, solved: [...solvable], paths: Math.min(run.paths, Math.floor(MAX_EXPOSURES / points)) },
    notes: [...book.notes, ...collateralNotes(book), ...steepnessNotes(loadings)],
  };
}

export const exposureSimulation: Simulation<ExposureProfileOptions, ProfilePlan, ProfilePart, ExposureProfile, Draft> =
  {
    plan(options) {
      const keys = ["counterparty", "times", "continuations", "level", "collateral"];
      const whole = withCollateral(checkTradeBook(options, "exposureProfile", keys), options);
      const [book, { continuations, level }] = [tradesWith(whole, options.counterparty), options];
      if (continuations !== undefined) checkNumber(continuations, CONTINUATIONS, "continuations");
      if (level !== undefined) checkNumber(level, LEVEL, "level");
      return { ...book, times: checkDates(book, options.times), continuations, level, ...startRun(options) };
    },
    tune: planProfile,
    prepare: profilePaths,
    merge: profileMerger,
  };

/**
 * What a counterparty would owe us at a close-out if it defaulted at each date: the mean of the positive replacement
 * values of its netting sets, less collateral. Beside it is the same if it is still alive then, so that wrong-way risk
 * can be seen. It is 0 on paths where `self` has defaulted first. Each date takes `paths` paths.
 *
 * Under a one-factor Gaussian copula, with no custom contract, each path's value is exact. The bounds on each mean then
 * meet, and the result has the potential future exposure (PFE) too. Otherwise the means lie between tight bounds.
 *
 * @throws {@link InputError} for a bad trade, or a time by which the counterparty cannot default; and for `collateral` or
 * `level` where values are not exact.
 * @example
 * ```ts
 * const names = Object.entries({ Acme: 0.01, Dealer: 0.005 }).map(([id, rate]) => ({ id, curve: flatHazard(rate), recovery: 0.35 }));
 * const trades = [{ contract: cds({ reference: "Acme", notional: 1e6, maturity: 5 }), side: "buy", counterparty: "Dealer" }] as const;
 * const copula = gaussianCopula({ correlation: 0.25 });
 * console.log(exposureProfile({ trades, names, copula, discount: 0.02, paths: 2000, rng: createRng(1) }));
 * ```
 */
export function exposureProfile(options: ExposureProfileOptions): ExposureProfile {
  return simulate(exposureSimulation, options);
}
