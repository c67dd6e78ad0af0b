import { simulate } from "../../../foundation/blocks/runner.js";
import {
  blockSizeFor,
  checkRunOptions,
  type Run,
  type Simulation,
  SIMULATION_KEYS,
  type SimulationOptions,
  startRun,
} from "../../../foundation/blocks/simulation.js";
import { addInto } from "../../../foundation/numerics/vectors.js";
import { checkKeys } from "../../../foundation/validation/keys.js";
import { type FactorModel, factorModel } from "../../../parts/copula/factorModel.js";
import { type Estimate, estimate, proportion } from "../../../parts/lossMetrics/estimate.js";
import { meanFromPowers } from "../../../parts/lossMetrics/powerSums.js";
import { closedFormLegs, type PriceContractOptions } from "../pricing/priceContract.js";
import { checkMarket, type Market, MARKET_KEYS } from "../terms/market.js";
import { parSpreadOf, type Terms, termsOf } from "../terms/terms.js";
import { DefaultTimes, pathWork } from "./defaultTimes.js";
import { addLegs, emptyLegSums, PAYS, PROTECTION, standardFigures, VALUE } from "./legSums.js";
import { pathFlows } from "./pathFlows.js";

/** The options of {@link simulateContractPrice}. */
export interface SimulateContractPriceOptions extends Omit<PriceContractOptions, "onProgress">, SimulationOptions {}

/** The figures of {@link ContractPrice}, each with its error. */
export interface SimulatedContractPrice {
  /** What the seller is expected to pay, discounted, in money. */
  readonly protectionLeg: Estimate;
  /** In money per unit of spread. A custom contract has none. */
  readonly annuity?: Estimate;
  /** As a fraction. A custom contract has none. */
  readonly parSpread?: Estimate;
  /**
   * To the buyer, in money. With no spread given, it is taken at the par spread of {@link priceContract}, and so shows
   * the error of the simulation; where that has no closed form, it is 0 by definition.
   */
  readonly value: Estimate;
  /** The probability that any protection is paid. For a CDS, that is the probability of default. */
  readonly payoutProbability: Estimate;
}

type Draft = Run & { readonly market: Market; readonly terms: Terms };
type Plan = Draft & { readonly model: FactorModel };

function withParSpread(terms: Terms, market: Market, model: FactorModel): Terms {
  if (terms.kind === "custom" || terms.spread !== undefined) return terms;
  const legs = closedFormLegs(terms, market, model);
  return legs ? { ...terms, spread: parSpreadOf(legs) } : terms;
}

export const priceSimulation: Simulation<
  SimulateContractPriceOptions,
  Plan,
  Float64Array,
  SimulatedContractPrice,
  Draft
> = {
  plan(options) {
    checkKeys(options, ["contract", ...MARKET_KEYS, ...SIMULATION_KEYS], "simulateContractPrice");
    checkRunOptions(options);
    const { market, find } = checkMarket(options);
    return { market, terms: termsOf(options.contract, "contract", market, find), ...startRun(options) };
  },

  tune(draft) {
    const { market, terms } = draft;
    const model = factorModel(market.copula, market.curveOf.length);
    return {
      ...draft,
      model,
      terms: withParSpread(terms, market, model),
      blockSize: blockSizeFor(pathWork(market, model, [terms])),
    };
  },

  prepare({ market, model, terms }) {
    const [path, flows] = [new DefaultTimes(market, model, [terms]), pathFlows(terms, market)];
    const spread = terms.kind === "custom" ? 0 : (terms.spread ?? 0);
    return (draws, _, paths) => {
      const sums = emptyLegSums();
      for (let i = 0; i < paths; i++) {
        path.draw(draws);
        flows.load(path);
        flows.sumTo(terms.maturity);
        addLegs(sums, flows, spread);
      }
      return sums;
    };
  },

  merge({ market, terms, paths }) {
    const sums = emptyLegSums();
    return {
      add: (part) => addInto(sums, part),
      finish() {
        const payoutProbability = proportion(sums[3 * PAYS], paths);
        if (terms.kind !== "custom") {
          const figures = standardFigures(sums, paths, terms, market);
          return { ...figures, ...(terms.spread === undefined && { value: estimate(0) }), payoutProbability };
        }
        // Nothing bounds what a custom contract might pay on a default that no path had.
        const reach = terms.names.length > 0 ? Infinity : 0;
        const [protectionLeg, value] = [PROTECTION, VALUE].map((series) => {
          const mean = sums[3 * series] / paths;
          return meanFromPowers(sums, series, paths, mean - reach, mean + reach);
        });
        return { protectionLeg, value, payoutProbability };
      },
    };
  },
};

/**
 * Prices any contract under any copula by simulating default times, as in Table 1 of Turnbull (2005).
 *
 * @throws {@link InputError} for a name that is missing, or a bad cash flow of a custom contract.
 * @example
 * ```ts
 * const names = ["A", "B", "C"].map((id) => ({ id, curve: flatHazard(0.02), recovery: 0.4 }));
 * const contract = nthToDefault({ pool: ["A", "B", "C"], rank: 2, notional: 1e6, maturity: 5 });
 * const copula = studentCopula({ correlation: 0.3, degreesOfFreedom: 5 });
 * simulateContractPrice({ contract, names, copula, discount: 0.02, paths: 100_000, rng: createRng(1) }).parSpread;
 * ```
 */
export function simulateContractPrice(options: SimulateContractPriceOptions): SimulatedContractPrice {
  return simulate(priceSimulation, options);
}
