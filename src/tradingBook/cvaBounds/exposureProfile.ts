import { simulate } from "../../foundation/blocks/runner.js";
import { type Simulation, startRun } from "../../foundation/blocks/simulation.js";
import { formatNumber } from "../../foundation/display/format.js";
import { displayedAsTable, harmless } from "../../foundation/display/table.js";
import { integrate } from "../../foundation/numerics/calculus/quadrature.js";
import { normalQuantile } from "../../foundation/numerics/special/normalQuantile.js";
import { extent, tabulate, where } from "../../foundation/numerics/vectors.js";
import { inside } from "../../foundation/random/variates.js";
import { checkList, checkNumber, checkNumbers, refuse, show } from "../../foundation/validation/checks.js";
import { checkChoice } from "../../foundation/validation/keys.js";
import type { Numbers } from "../../foundation/validation/types.js";
import { factorModel } from "../../parts/copula/factorModel.js";
import { hazardsOf } from "../../parts/curves/defaultCurve.js";
import { forwardsOf } from "../../parts/curves/discountCurve.js";
import { TERM } from "../../parts/curves/times.js";
import { bounded, type Estimate, estimateWriter, rescale } from "../../parts/lossMetrics/estimate.js";
import { controlled, FEWEST_VALUATIONS } from "./accounting/accounts.js";
import { batchMerger, Figure, type SlotReader } from "./accounting/figure.js";
import type { Bounds } from "./accounting/result.js";
import { CloseOuts } from "./closeOuts.js";
import type { PnlOptions } from "./options.js";
import { defaultTimesFor, GOLDEN } from "./paths.js";
import {
  MAX_STRIDE,
  planRun,
  type PnlDraft,
  type PnlPlan,
  REMAINING,
  setSlot,
  slotCount,
  SPREAD_ERROR,
  VALUATIONS,
  VALUE_GAIN,
  VALUE_GAP,
  VALUE_LOSS,
} from "./plan.js";
import { SingleReference } from "./replacement/singleReference.js";
import { solvableSets } from "./replacement/solvedSets.js";
import { nestingFor } from "./tight/effort.js";
import { checkTradeBook, CONTINUATIONS, SAME_TIME, type TradeBook } from "./tradeBook.js";

/** The options of {@link exposureProfile}. */
export interface ExposureProfileOptions extends Omit<
  PnlOptions,
  "settlementPeriod" | "closeOut" | "varianceReduction"
> {
  /** Whose trades to take. It may be left out if all are with one counterparty. */
  readonly counterparty?: string;
  /** Up to 200 rising times, in years. The default is the middles of 20 equal steps up to the last maturity. */
  readonly times?: Numbers;
  /** How many times a history is continued, from 2. More give narrower bounds. The default is 256. */
  readonly continuations?: number;
}

/** What one counterparty would owe us at a close-out, on average, in money of that date. It logs as a table. */
export interface ExposureProfile {
  /** Its id. */
  readonly counterparty: string;
  /** In years. */
  readonly times: number[];
  /** For each time, given that it defaults just then. */
  readonly atDefault: Bounds[];
  /** For each time, given that it is still alive. Wrong-way risk is the excess of `atDefault` over this. */
  readonly ifAlive: Bounds[];
  /** What you must know before you trust this run, if anything. */
  readonly notes?: string[];
}

type Draft = PnlDraft & { readonly times: number[]; readonly continuations: number };
/** A point is a time and one of the two series. `known` is what the solved sets add to each, discounted. */
type Plan = PnlPlan & { readonly times: number[]; readonly known: Float64Array };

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

/** The counterparty's probability of default by each time. */
function pdsOf({ market, counterparties }: TradeBook, times: readonly number[]): number[] {
  const hazards = hazardsOf(market.curves[market.curveOf[counterparties[0].name]]);
  return times.map((time) => -Math.expm1(-hazards.integral(time)));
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

function profileOf(plan: Plan, read: SlotReader): ExposureProfile {
  const { times, known, sets, batches, market, counterparties } = plan;
  const pointAt = (point: number): Bounds => {
    const time = times[point >> 1];
    const [lower, upper] = [0, 1].map(() => Figure.known(known[point], batches));
    sets.forEach((set, index) => {
      if (time >= set.maturity) return;
      const field: SlotReader = (offset) => read(point * slotCount(plan) + setSlot(plan, index, 0) + offset);
      // E[V] is E[C], which all the paths measure, so the gap between the two is a control for V's positive part.
      const [gain, gap] = [field(VALUE_GAIN), field(VALUE_GAP)];
      const control = gain.plus(field(VALUE_LOSS), -1).plus(field(REMAINING), -1);
      const most = gain.plus(control, -Math.max(0, Math.min(1, controlled(gain, control).beta)));
      [most.spreadError, most.tooFewPaths] = [
        field(SPREAD_ERROR).value,
        field(VALUATIONS).value * plan.paths < FEWEST_VALUATIONS - 0.5,
      ];
      upper.add(most);
      lower.add(most).add(gap, gap.value > 0 ? -1 : 0);
    });
    const growth = Math.exp(forwardsOf(market.discount).integral(time));
    const [least, most] = [lower, upper].map((figure) =>
      bounded(rescale(figure.estimate(), growth, -growth * Math.min(0, figure.value)), 0, Infinity),
    );
    return { lower: least, upper: most };
  };
  const [atDefault, ifAlive] = [0, 1].map((series) => times.map((_, k) => pointAt(2 * k + series)));
  const { id } = counterparties[0];
  const notes = [...plan.notes];
  return displayedAsTable(
    { counterparty: id, times, atDefault, ifAlive, ...(notes.length > 0 && { notes }) },
    `Exposure to ${harmless(id)}`,
    () => {
      const rows = times.map(
        (_, k) => [k, [atDefault[k], ifAlive[k]].flatMap(({ lower, upper }) => [lower, upper])] as const,
      );
      const write = estimateWriter(
        rows
          .flatMap(([, figures]) => figures)
          .filter(({ value }, _, all) => value >= 1e-3 * Math.max(...all.map((figure) => figure.value))),
      );
      const cells = ([lower, upper]: readonly Estimate[]): string[] => [write(lower)[0], ...write(upper).slice(0, 2)];
      return [
        ["Time", "At default, from", "to", "Std error", "If alive, from", "to", "Std error"],
        ...rows.map(([k, figures]) => [formatNumber(times[k]), ...cells(figures), ...cells(figures.slice(2))]),
      ];
    },
    notes,
  );
}

export const exposureSimulation: Simulation<ExposureProfileOptions, Plan, Float64Array, ExposureProfile, Draft> = {
  plan(options) {
    const book = tradesWith(
      checkTradeBook(options, "exposureProfile", ["counterparty", "times", "continuations"]),
      options.counterparty,
    );
    const continuations = checkNumber(options.continuations ?? 256, CONTINUATIONS, "continuations");
    return { ...book, times: checkDates(book, options.times), continuations, ...startRun(options) };
  },

  tune({ times, continuations, ...book }) {
    const [solvable, points] = [solvableSets(book, 2000), 2 * times.length];
    const model = factorModel(book.market.copula, book.market.curveOf.length);
    const run = planRun(book, model, 2000 * points, solvable);
    const [pds, known] = [pdsOf(book, times), new Float64Array(points)];
    for (const set of solvable) {
      const solver = new SingleReference(run, set, 0);
      known.forEach(
        (_, point) => (known[point] += solvedExposure(solver, times[point >> 1], pds[point >> 1], point % 2 === 1)),
      );
    }
    const batches = Math.min(run.batches, Math.max(32, Math.floor(2 ** 22 / (points * slotCount(run)))));
    return { ...run, batches, solved: [], nesting: nestingFor(continuations, 4 * run.paths), times, known };
  },

  prepare(plan) {
    const { times, sets, self, replicate, counterparties } = plan;
    const [path, pds, slots] = [defaultTimesFor(plan), pdsOf(plan, times), slotCount(plan)];
    const [closeOuts, points] = [new CloseOuts(plan, path), 2 * times.length];
    return (draws, _, paths) => {
      const block = new Float64Array(Math.ceil(paths / replicate) * points * slots);
      for (let part = 0; part * slots < block.length && sets.length > 0; part++) {
        const [point, first] = [part % points, Math.floor(part / points) * replicate];
        const [time, pd, size] = [times[point >> 1], pds[point >> 1], Math.min(replicate, paths - first)];
        const [sums, shift, offset] = [
          block.subarray(part * slots),
          draws.uniform(),
          Math.floor(MAX_STRIDE * draws.uniform()),
        ];
        for (let k = 0; k < size; k++) {
          const uniform = point % 2 === 0 ? pd : inside(pd + ((1 - pd) * (k + draws.uniform())) / size);
          path.drawGiven(draws, counterparties[0].name, uniform, normalQuantile(inside((shift + k * GOLDEN) % 1)));
          if (self && path.time[self.name] < time - SAME_TIME) continue;
          for (let set = 0; set < sets.length; set++) closeOuts.addAt(sums, set, 0, time, 1, k + offset, draws);
        }
      }
      return block;
    };
  },

  merge: (plan) => batchMerger(plan, (read) => profileOf(plan, read), 2 * plan.times.length * slotCount(plan)),
};

/**
 * What a counterparty would owe us at a close-out if it defaulted at each date: the mean of the positive replacement
 * values of its netting sets, between tight bounds. Beside it is the same if it is still alive then, so that wrong-way risk
 * can be seen. It is 0 on paths where `self` has defaulted first. Each date takes `paths` paths; CDS on one name need none.
 *
 * @throws {@link InputError} for a bad trade, or a time by which the counterparty cannot default.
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
