import { toThresholds, type FactorModel } from "../../parts/copula/factorModel.js";
import { hazardsOf } from "../../parts/curves/defaultCurve.js";
import { seasonedCurve } from "../../parts/curves/queries.js";
import { tabulate } from "../../foundation/numerics/vectors.js";
import type { Draws } from "../../foundation/random/draws.js";
import { createSampler, drawDefaults, toHazards } from "../../engine/sampler/sampler.js";
import { onePeriod, type ThresholdTable } from "../../engine/sampler/thresholds.js";
import { persistentDefaults, type Persistence } from "./persistence.js";
import type { Tape } from "./tape.js";
import { fillPeriodPds, type PeriodOptions } from "./triggers.js";

export interface LoanModel extends Tape, Required<PeriodOptions> {
  readonly model: FactorModel;
  readonly persistence?: Persistence;
}

/** The defaults of the last path: the first `draw()` entries of each list. Periods count from 0. */
export interface LoanPaths {
  readonly loans: Int32Array;
  readonly periods: Int32Array;
  /** If they are wanted: the loan and the period of each prepayment, in turn. */
  readonly prepaid?: readonly number[];
  readonly draw: (draws: Draws) => number;
}

/** Varsanyi (2008): fresh shocks and fresh or persistent factors in each period, against that period's trigger. */
export function perPeriodPaths(model: LoanModel): LoanPaths {
  const { vintage, vintageCurve, vintageAge, life, periods: count, persistence } = model;
  const hazards = model.curves.map(hazardsOf);
  const { degrees } = model.model;
  const fill = (table: Float64Array): void => {
    vintageAge.forEach((age, v) =>
      fillPeriodPds(table.subarray(v * count, (v + 1) * count), hazards[vintageCurve[v]], age, model),
    );
    toThresholds(table, degrees);
  };
  const table: ThresholdTable = persistence
    ? {
        fill: (all) => all.set(persistence.triggers),
        rowCount: persistence.triggers.length / count,
        periods: count,
        rows: persistence.rows,
      }
    : { fill, rowCount: vintageAge.length, periods: count, rows: vintage };
  const sampler = createSampler(model.model, table);
  const carriedOver = persistence && persistentDefaults(sampler, persistence.coefficient);
  const { order, defaults } = sampler;
  const [loans, periods] = [new Int32Array(life.length), new Int32Array(life.length)];
  // The sampler knows nothing of the past, so a loan's draws after it has defaulted or matured are passed over.
  const remaining = life.slice();
  const draw = (draws: Draws): number => {
    let found = 0;
    for (let t = 0; t < count; t++) {
      const drawn = carriedOver ? carriedOver(draws, t) : drawDefaults(sampler, degrees, draws, t);
      for (let k = 0; k < drawn; k++) {
        const loan = order[defaults[k]];
        if (t >= remaining[loan]) continue;
        remaining[loan] = 0;
        loans[found] = loan;
        periods[found++] = t;
      }
    }
    for (let k = 0; k < found; k++) remaining[loans[k]] = life[loans[k]];
    return found;
  };
  return { loans, periods, draw };
}

/** Li (2000): one draw for the life of each loan, turned into a time through its curve. */
export function defaultTimePaths(model: LoanModel): LoanPaths {
  const { vintage, vintageCurve, vintageAge, life, periodLength, curves } = model;
  const hazards = Array.from(vintageAge, (age, v) => hazardsOf(seasonedCurve(curves[vintageCurve[v]], age)));
  const pd = tabulate(life.length, (i) => -Math.expm1(-hazards[vintage[i]].over(0, life[i] * periodLength)));
  const { degrees } = model.model;
  const sampler = createSampler(model.model, onePeriod(toThresholds(pd, degrees)));
  const { order, defaults } = sampler;
  const [loans, periods] = [new Int32Array(life.length), new Int32Array(life.length)];
  const draw = (draws: Draws): number => {
    const found = drawDefaults(sampler, degrees, draws);
    const totals = sampler.drawLatents(found, draws);
    toHazards(totals, found, degrees);
    for (let k = 0; k < found; k++) {
      const loan = (loans[k] = order[defaults[k]]);
      const time = hazards[vintage[loan]].inverse(totals[k]);
      periods[k] = Math.min(life[loan] - 1, Math.floor(time / periodLength));
    }
    return found;
  };
  return { loans, periods, draw };
}
