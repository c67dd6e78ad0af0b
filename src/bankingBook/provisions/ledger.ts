import type { PiecewiseRate } from "../../foundation/numerics/calculus/piecewiseRate.js";
import { severityMoments } from "../../parts/severity/severity.js";
import { checkBalances } from "../seasoning/tape.js";
import { addDiscounted, BalancePass, LANES, presentValue } from "./balanceSums.js";
import type { ProvisionedLoan } from "./loans.js";
import type { ProvisionInput } from "./options.js";
import type { LoanAllowance, ScenarioLoss } from "./result.js";
import { type CheckedStaging, placeByPd, type Placement } from "./staging.js";
import { VintagePds } from "./vintagePds.js";

type PdTest = Placement & Pick<LoanAllowance, "lifetimePd" | "originationPd">;

/**
 * Works out loans' allowances, one vintage after another. A loss is linear in the PDs, so each loan meets only their
 * weighted mean, and a scenario meets only the sum of a vintage's balances. No table of loans by periods is held.
 */
export class Ledger {
  /** Each loan's twelve-month and lifetime loss, side by side. */
  private readonly losses: Float64Array;
  private readonly tested: PdTest[];
  private defaulted = 0;
  private readonly byYear: Float64Array[];
  private readonly totals: Float64Array;
  private readonly pds: VintagePds;
  private readonly pass: BalancePass;
  private readonly amount: Float64Array;
  private readonly ones: number[];
  /** By period, what the vintage would lose: undiscounted, and discounted by how far its loans' allowances reach. */
  private readonly undiscounted: Float64Array;
  private readonly lifetime: Float64Array;
  private readonly twelveMonth: Float64Array;

  constructor(
    private readonly input: ProvisionInput,
    private readonly rows: readonly ProvisionedLoan[],
  ) {
    const { periods, years, firstYearPeriods } = input.timeline;
    this.losses = new Float64Array(2 * rows.length);
    this.tested = new Array<PdTest>(rows.length);
    this.pass = new BalancePass(input.timeline.periodLength);
    this.byYear = input.scenarios.map(() => new Float64Array(years));
    this.totals = new Float64Array(input.scenarios.length);
    this.pds = new VintagePds(input);
    this.amount = severityMoments(input.loans.severity).mean;
    this.ones = new Array<number>(periods).fill(1);
    [this.undiscounted, this.lifetime] = [new Float64Array(periods), new Float64Array(periods)];
    this.twelveMonth = new Float64Array(firstYearPeriods);
  }

  /** Adds loans whose PDs are alike, in order of rising term. `onLoans` is told of each few that are done. */
  addVintage(vintage: Int32Array, onLoans: (count: number) => void): void {
    const { pass, pds } = this;
    const { loans, timeline } = this.input;
    const periods = loans.term[vintage[vintage.length - 1]];
    pds.fill(vintage[0], periods);
    for (const totals of [this.undiscounted, this.lifetime, this.twelveMonth]) totals.fill(0);
    for (let first = 0; first < vintage.length; first += LANES) {
      const lanes = Math.min(LANES, vintage.length - first);
      for (let lane = 0; lane < lanes; lane++) {
        const i = vintage[first + lane];
        pass.balances[lane] = (loans.balances.length > 0 ? loans.balances[i] : null) ?? this.ones;
        pass.amount[lane] = this.amount[i];
        pass.logGrowth[lane] = Math.log1p(loans.effectiveRate[i]) * timeline.periodLength;
        pass.term[lane] = loans.term[i];
      }
      pass.run(lanes, pds.lifetime, this.undiscounted);
      for (let lane = 0; lane < lanes; lane++) this.addLoan(vintage[first + lane], lane);
      onLoans(lanes);
    }
    this.addToScenarios(periods);
  }

  /** A loan that has just been through a lane of the pass. */
  private addLoan(i: number, lane: number): void {
    const { loans, timeline, standard } = this.input;
    const { pds, pass } = this;
    const term = pass.term[lane];
    const amount = pass.amount[lane];
    const balances = pass.balances[lane];
    const factor = 1 / pass.growth[lane];
    if (!Number.isFinite(pass.value[lane])) checkBalances(this.rows, i);
    const lifetime = amount * pass.value[lane];
    const firstYear = Math.min(term, timeline.firstYearPeriods);
    const short = term * timeline.periodLength <= 1;
    const twelveMonth = short
      ? lifetime
      : Math.min(lifetime, amount * presentValue(balances, pds.twelveMonth, firstYear, factor));

    const { stage } = loans.placement[i] ?? (this.tested[i] = this.test(i, term));
    const forLife = stage === 2 || standard === "cecl";
    addDiscounted(forLife ? this.lifetime : this.twelveMonth, amount, balances, forLife ? term : firstYear, factor);
    this.losses[2 * i] = twelveMonth;
    this.losses[2 * i + 1] = lifetime;
  }

  private test(i: number, term: number): PdTest {
    const { loans, timeline, staging } = this.input;
    const expected = loans.origination[i] as PiecewiseRate;
    const lifetimePd = this.pds.pdWithin(term);
    const originationPd = -Math.expm1(-expected.over(loans.age[i], term * timeline.periodLength));
    const { stage, rule } = placeByPd(staging as CheckedStaging, lifetimePd, originationPd, this.pds.twelveMonthPd);
    return { stage, rule, lifetimePd, originationPd };
  }

  private addToScenarios(periods: number): void {
    const { undiscounted, lifetime, twelveMonth } = this;
    const { period, year, stepsIn } = this.input.timeline;
    this.pds.byStep.forEach(({ pd }, s) => {
      const byYear = this.byYear[s];
      let total = 0;
      for (let k = 0, steps = stepsIn[periods]; k < steps; k++) {
        const t = period[k];
        byYear[year[k]] += pd[k] * undiscounted[t];
        total += pd[k] * (year[k] === 0 ? lifetime[t] + twelveMonth[t] : lifetime[t]);
      }
      this.totals[s] += total;
    });
  }

  /** A loan in stage 3 loses its LGD of today's balance, in every scenario. */
  addDefaulted(i: number): void {
    const loss = this.amount[i] * (this.input.loans.balances[i]?.[0] ?? 1);
    this.defaulted += loss;
    this.losses.fill(loss, 2 * i, 2 * i + 2);
  }

  allowances(): LoanAllowance[] {
    const { rows, losses, tested } = this;
    const { loans, standard } = this.input;
    const allowances = new Array<LoanAllowance>(rows.length);
    for (let i = 0; i < rows.length; i++) {
      const { id = `#${i}`, ead } = rows[i];
      const { stage, rule } = loans.placement[i] ?? tested[i];
      const exposure = typeof ead === "number" ? ead : ead[0];
      const twelveMonth = losses[2 * i];
      const lifetime = losses[2 * i + 1];
      const allowance = stage === 1 && standard === "ifrs9" ? twelveMonth : lifetime;
      const row = { id, stage, rule, exposure, twelveMonth, lifetime, allowance };
      allowances[i] = loans.placement[i] ? row : Object.assign(row, tested[i]);
    }
    return allowances;
  }

  scenarioLosses(): ScenarioLoss[] {
    return this.input.scenarios.map(({ name, weight }, s) => ({
      name,
      weight,
      total: this.totals[s] + this.defaulted,
      byYear: Array.from(this.byYear[s], (loss, year) => (year === 0 ? loss + this.defaulted : loss)),
    }));
  }
}
