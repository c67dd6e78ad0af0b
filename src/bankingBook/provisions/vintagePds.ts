import type { PiecewiseRate } from "../../foundation/numerics/calculus/piecewiseRate.js";
import { hazardsOf } from "../../parts/curves/defaultCurve.js";
import { type AgedHazard, DefaultsByStep } from "../seasoning/defaultsByStep.js";
import type { ProvisionInput } from "./options.js";
import { gradeHazards, hazardScale } from "./scenarios.js";

/** The PDs of loans that share their curves, age and correlation. Its lists are written afresh for each such vintage. */
export class VintagePds {
  /** For each scenario. */
  readonly byStep: DefaultsByStep[];
  /** The probability of a default in each period, and in its part within the first year, weighted over the scenarios. */
  readonly lifetime: Float64Array;
  readonly twelveMonth: Float64Array;
  /** The weighted PD over a whole year, with no regard to maturity or prepayment. */
  twelveMonthPd = 0;
  private readonly hazards: PiecewiseRate[];
  private readonly ofGrade?: ReturnType<typeof gradeHazards>;
  private readonly scale: Float64Array;

  constructor(private readonly input: ProvisionInput) {
    const { timeline, scenarios, transitions, loans } = input;
    this.byStep = scenarios.map(() => new DefaultsByStep(timeline.ends));
    this.lifetime = new Float64Array(timeline.periods);
    this.twelveMonth = new Float64Array(timeline.firstYearPeriods);
    this.hazards = loans.curves.map(hazardsOf);
    this.ofGrade = transitions && gradeHazards(transitions, scenarios, timeline.years);
    this.scale = new Float64Array(timeline.ends.length);
  }

  /** Finds the PDs of one loan, and so of its vintage, over the first `periods`. */
  fill(loan: number, periods: number): void {
    const { input, hazards, lifetime, twelveMonth } = this;
    const { timeline, scenarios, loans } = input;
    const { period, year } = timeline;
    const steps = timeline.stepsIn[periods];
    const [age, correlation] = [loans.age[loan], input.correlation[loan]];
    const prepaying = loans.prepayment[loan] < 0 ? undefined : { rate: hazards[loans.prepayment[loan]], age };
    const graded = loans.grade[loan] < 0 ? undefined : this.ofGrade?.(loans.grade[loan], correlation);
    lifetime.fill(0);
    twelveMonth.fill(0);
    this.twelveMonthPd = 0;
    for (let s = 0; s < scenarios.length; s++) {
      const { weight, factors } = scenarios[s];
      const defaulting = graded ? { rate: graded[s], age: 0 } : { rate: hazards[loans.curve[loan]], age };
      const scale = graded || factors.length === 0 ? undefined : this.scaleOf(defaulting, correlation, factors);
      this.byStep[s].fill(steps, defaulting, prepaying, scale);
      const { pd } = this.byStep[s];
      for (let k = 0; k < steps; k++) lifetime[period[k]] += weight * pd[k];
      for (let k = 0; k < steps && year[k] === 0; k++) twelveMonth[period[k]] += weight * pd[k];
      this.twelveMonthPd -= weight * Math.expm1(-defaulting.rate.over(defaulting.age, 1) * (scale ? scale[0] : 1));
    }
  }

  /** The weighted PD over the first `periods`, with no regard to prepayment. */
  pdWithin(periods: number): number {
    const { scenarios, timeline } = this.input;
    let pd = 0;
    for (let s = 0; periods > 0 && s < scenarios.length; s++)
      pd -= scenarios[s].weight * Math.expm1(-this.byStep[s].cumulativeHazard[timeline.stepsIn[periods] - 1]);
    return pd;
  }

  private scaleOf({ rate, age }: AgedHazard, correlation: number, factors: readonly number[]): Float64Array {
    const [{ year, years }, scale] = [this.input.timeline, this.scale.fill(1)];
    for (let y = 0, k = 0; y < Math.min(years, factors.length); y++) {
      const multiple = hazardScale(rate.over(age + y, 1), correlation, factors[y]);
      while (k < year.length && year[k] === y) scale[k++] = multiple;
    }
    return scale;
  }
}
