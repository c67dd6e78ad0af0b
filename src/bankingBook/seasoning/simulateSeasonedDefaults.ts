import type { LossRisks } from "../../engine/rareOutcomes/missedOutcomes.js";
import { simulate } from "../../foundation/blocks/runner.js";
import { blockSizeFor, type Run, type Simulation, startRun } from "../../foundation/blocks/simulation.js";
import { allocateFloats } from "../../foundation/validation/allocate.js";
import { factorModel, factorWork } from "../../parts/copula/factorModel.js";
import { hazardsOf } from "../../parts/curves/defaultCurve.js";
import { addPowers } from "../../parts/lossMetrics/powerSums.js";
import { drawLoss } from "../../parts/severity/severity.js";
import { rareLoanLosses } from "./curveTotals.js";
import { reportEvents } from "./events.js";
import { defaultTimePaths, type LoanModel, perPeriodPaths } from "./loanPaths.js";
import {
  checkOptions,
  type SeasoningDraft,
  type SeasoningInput,
  type SimulateSeasonedDefaultsOptions,
} from "./options.js";
import { persistentModel } from "./persistence.js";
import { withPrepayment } from "./prepayment.js";
import {
  DEFAULTS_SO_FAR,
  LOSS,
  LOSS_SO_FAR,
  mergePart,
  type SeasonedDefaults,
  type SeasoningPart,
  seasoningResult,
  SERIES,
} from "./results.js";

interface Part extends SeasoningPart {
  /** If they are wanted, as `reportEvents` reads them. */
  readonly events: Float64Array;
}

function workPerPath({ curves, vintage, vintageCurve, vintageAge, periods, periodLength, model }: LoanModel): number {
  const hazards = curves.map(hazardsOf);
  const pd = vintageAge.map((age, v) => Math.min(1, hazards[vintageCurve[v]].over(age, periods * periodLength)));
  return vintage.reduce((total, v) => total + 2 * pd[v], periods * factorWork(model));
}

type Plan = Run & SeasoningInput & LoanModel & { readonly risks: LossRisks[] };

export const seasoningSimulation: Simulation<
  SimulateSeasonedDefaultsOptions,
  Plan,
  Part,
  SeasonedDefaults,
  Run & SeasoningDraft
> = {
  plan(options) {
    return { ...checkOptions(options), ...startRun(options) };
  },

  tune({ copula, coefficient, ids, ...draft }) {
    const { notes = [], ...factors } =
      coefficient > 0 ? persistentModel(copula, draft, coefficient) : { model: factorModel(copula, draft.life.length) };
    const plan = { ...draft, ...factors, notes: [...draft.notes, ...notes] };
    const prepayments = plan.vintagePrepayment.some((curve) => curve >= 0) ? plan.life.length / 8 : 0;
    return { ...plan, risks: rareLoanLosses(plan, ids), blockSize: blockSizeFor(workPerPath(plan) + prepayments) };
  },

  prepare(plan) {
    const { periods: periodCount, severity, balances, discountFactors, kept, wantsEvents, life } = plan;
    const unprepaid = plan.dependence === "per-period" ? perPeriodPaths(plan) : defaultTimePaths(plan);
    const prepays = plan.vintagePrepayment.some((curve) => curve >= 0);
    const { loans, periods, prepaid = [], draw } = prepays ? withPrepayment(unprepaid, plan, wantsEvents) : unprepaid;
    const [defaultsIn, lossIn] = [new Int32Array(periodCount), new Float64Array(periodCount)];
    return (draws, _, paths) => {
      const losses = kept.map(() => new Float64Array(paths));
      const sums = new Float64Array(3 * SERIES * periodCount);
      const events: number[] = [];
      for (let path = 0; path < paths; path++) {
        defaultsIn.fill(0);
        lossIn.fill(0);
        const count = draw(draws);
        if (wantsEvents) events.push(count);
        for (let k = 0; k < count; k++) {
          const loan = loans[k];
          const t = periods[k];
          const balance = balances.length > 0 ? balances[loan] : null;
          const loss = drawLoss(severity, loan, draws) * (balance ? balance[t] : 1) * discountFactors[t];
          defaultsIn[t]++;
          lossIn[t] += loss;
          if (wantsEvents) events.push(loan, t, loss);
        }
        if (wantsEvents) events.push(prepaid.length / 2);
        for (const entry of prepaid) events.push(entry);
        for (let t = 0, defaults = 0, loss = 0; t < periodCount; t++) {
          addPowers(sums, t * SERIES + DEFAULTS_SO_FAR, (defaults += defaultsIn[t]) / life.length);
          addPowers(sums, t * SERIES + LOSS, lossIn[t]);
          addPowers(sums, t * SERIES + LOSS_SO_FAR, (lossIn[t] = loss += lossIn[t]));
        }
        for (let k = 0; k < kept.length; k++) losses[k][path] = lossIn[kept[k] - 1];
      }
      return { losses, sums, events: Float64Array.from(events) };
    };
  },

  merge(plan, options) {
    const total = {
      losses: plan.kept.map(() => allocateFloats(plan.paths, "the losses of the paths at one date")),
      sums: new Float64Array(3 * SERIES * plan.periods),
    };
    return {
      add(part, firstPath) {
        mergePart(total, part, firstPath);
        if (options?.onPath) reportEvents(part.events, firstPath, options.onPath);
      },
      finish: () => seasoningResult(plan, total),
    };
  },
};

/**
 * Simulates when loans of different ages default, period by period, under any copula. Each loan follows its own curve
 * exactly, whatever the length of a period. Memory grows with the loans and with the paths, but not with their product.
 *
 * @throws {@link InputError} for a bad loan, naming its row and id, or a copula of another size.
 * @example
 * ```ts
 * const loans = Array.from({ length: 500 }, (_, i) => ({ curve: sdaCurve(), age: i / 100, ead: 200_000, lgd: 0.3 }));
 * const copula = gaussianCopula({ correlation: 0.15 });
 * console.log(simulateSeasonedDefaults({ loans, copula, periods: 60, paths: 10_000, rng: createRng(1) }));
 * ```
 */
export function simulateSeasonedDefaults(options: SimulateSeasonedDefaultsOptions): SeasonedDefaults {
  return simulate(seasoningSimulation, options);
}
