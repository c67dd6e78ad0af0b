import { streamOf } from "../../foundation/blocks/simulation.js";
import { sum } from "../../foundation/numerics/vectors.js";
import { fieldError } from "../../foundation/validation/checks.js";
import { hazardsOf } from "../../parts/curves/defaultCurve.js";
import type { CashFlow } from "../contracts/terms/contract.js";
import type { Market } from "../contracts/terms/market.js";
import type { CustomTerms } from "../contracts/terms/terms.js";

/** This many sets of default times are tried before a run. */
const TRIALS = 64;
/** Then one in this many of the run's own is. A prime does not fall in step with the calls that one path makes. */
const PERIOD = 127;
/** Payments closer than this, in years, are at one time. */
const ROUNDING = 1e-9;

/** A copy, since the function may use its list again. What is malformed is left for the reader of flows to refuse. */
function copyOf(flows: readonly CashFlow[]): CashFlow[] {
  return Array.isArray(flows) ? flows.map((flow: CashFlow) => ({ ...flow })) : [];
}

/** A time before `until` at which two lists of payments differ, if there is one. */
function disagreement(a: readonly CashFlow[], b: readonly CashFlow[], until = Infinity): number | undefined {
  const both = [...a, ...b.map((flow) => ({ ...flow, amount: -flow.amount }))].sort((x, y) => x.time - y.time);
  const noise = 1e-10 * sum(both.map(({ amount }) => Math.abs(amount)));
  const net = [0, 0];
  return both.find(({ time, amount, protection }, k) => {
    net[protection ? 1 : 0] += amount;
    return time < until && !(both[k + 1]?.time - time < ROUNDING) && net.some((gap) => Math.abs(gap) > noise);
  })?.time;
}

function written(times: readonly number[]): string {
  const first = times.slice(0, 12).map((time) => Number(time.toPrecision(4)));
  return `[${first.join(", ")}${times.length > 12 ? ", ..." : ""}]`;
}

/**
 * A close-out splits a path's payments into those made and those to come, and values the same path many times. That is
 * right only if the payments depend on the default times alone, and none on a later default. This tries the function on
 * default times of its own, and returns terms that go on trying it on some of the run's.
 */
export function checkedCustom(terms: CustomTerms, { curves, curveOf }: Market): CustomTerms {
  const { cashFlows, names, maturity, field } = terms;
  const flowsOn = (times: readonly number[]): CashFlow[] => copyOf(cashFlows([...times]));
  const checkRepeats = (times: readonly number[], before: readonly CashFlow[]): void => {
    const time = disagreement(before, flowsOn(times));
    if (time === undefined) return;
    throw fieldError(
      `${field}.cashFlows`,
      `${field}.cashFlows must depend on the default times alone, but two calls with ${written(times)} gave different payments at time ${time}. It must keep no state, draw no random numbers, and build its list afresh.`,
    );
  };
  const survival = Array.from(names, () => Infinity);
  const ifAllSurvive = flowsOn(survival);
  const check = (times: readonly number[], turn: number): void => {
    const [flows, defaults] = [flowsOn(times), times.filter(Number.isFinite)];
    const cut = defaults[turn % defaults.length] ?? Infinity;
    const earlier = times.map((time) => (time < cut ? time : Infinity));
    const without = flowsOn(earlier);
    checkRepeats(times, flows);
    checkRepeats(earlier, without);
    checkRepeats(survival, ifAllSurvive);
    const time = disagreement(flows, without, cut - 2 * ROUNDING);
    if (time === undefined) return;
    throw fieldError(
      `${field}.cashFlows`,
      `${field}.cashFlows has a payment at time ${time} that depends on a later default: it differs between the default times ${written(times)} and ${written(earlier)}. Date each payment at or after the defaults that decide it.`,
    );
  };

  const [draws, hazards] = [streamOf([], 0), Array.from(names, (name) => hazardsOf(curves[curveOf[name]]))];
  for (let trial = 0; trial < TRIALS; trial++) {
    // From few defaults to many, at times that the curves allow.
    const times = hazards.map((hazard) => {
      const pd = -Math.expm1(-hazard.integral(maturity));
      const defaults = pd > 0 && draws.uniform() < (trial + 1) / TRIALS;
      return defaults ? Math.min(maturity, hazard.inverse(-Math.log1p(-pd * draws.uniform()))) : Infinity;
    });
    check(times, trial);
  }
  let calls = 0;
  return {
    ...terms,
    cashFlows(times) {
      if (++calls % PERIOD === 0) check(times, calls);
      return cashFlows(times);
    },
  };
}
