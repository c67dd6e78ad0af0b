import { Progress } from "../../foundation/blocks/progress.js";
import { formatNumber } from "../../foundation/display/format.js";
import { displayedAsTable, type Rows } from "../../foundation/display/table.js";
import { pick, sum } from "../../foundation/numerics/vectors.js";
import { factorModel } from "../../parts/copula/factorModel.js";
import { oneFactorLoadings, refuseCopula } from "../../parts/copula/oneFactor.js";
import { arbitrageNotes } from "../contracts/pricing/baseCorrelation.js";
import { cohortsOf, type Effort, PoolPricer, PRICE_EFFORT, type PricedTerm } from "../contracts/pool/poolPricer.js";
import {
  type BaseCorrelationPriceOptions,
  checkValuation,
  type PriceContractOptions,
  type Valuation,
} from "../contracts/pricing/priceContract.js";
import { singleNameLegs } from "../contracts/pricing/singleName.js";
import { isSingleName, type Legs, legsLess, parSpreadOf, valueOf } from "../contracts/terms/terms.js";
import { layerChanges, type NameChanges, repricedChanges, singleNameChanges } from "./nameChanges.js";

/** What one name does to a contract's value. Both figures are in money, to the buyer of protection. */
export interface NameSensitivity {
  /** The name's id. */
  readonly id: string;
  /**
   * The change for a rise of 0.0001 / (1 - recovery) in its hazard rate at all times, which widens its spread by 1 bp. It
   * is a slope: the rise is centred on the name's curve. At a recovery of 1 there is no spread, and it is 0.
   */
  readonly spreadDelta: number;
  /** The change if it defaults now, with the protection that is then paid. The other names' curves stay as they are. */
  readonly jumpToDefault: number;
}

/** The result of {@link contractSensitivities}. */
export interface ContractSensitivities {
  /** In the order of `names`. One that the contract does not refer to has 0 for both. */
  readonly names: NameSensitivity[];
  /**
   * The change in value, in money, when every name's correlation, or the whole base correlation curve, rises by 0.01.
   * One above 0.99 is taken from 0.99 to 1.
   */
  readonly correlation: number;
  /** On base correlation alone: the notes of {@link priceContract}. */
  readonly notes?: readonly string[];
}

const POINT = 0.01;

/** A delta from two prices of a basket needs their mean payments to more digits than one price does. */
const EFFORT: Effort = { ...PRICE_EFFORT, payment: { order: 3, halvings: 5, tolerance: 1e-6 } };

/** What moves a contract's legs. */
interface Moves {
  readonly legs: Legs;
  readonly changesOf: (name: number) => NameChanges | undefined;
  readonly correlation: Legs;
  readonly notes?: string[];
}

const STILL: Legs = { protectionLeg: 0, annuity: 0 };

function singleNameMoves({ terms, market }: Valuation): Moves {
  const legs = singleNameLegs(terms, market);
  const changes = singleNameChanges(terms, market, legs);
  return { legs, changesOf: (name) => (name === terms.names[0] ? changes : undefined), correlation: STILL };
}

function poolMoves({ terms, market, ends }: Valuation, onProgress?: (fraction: number) => void): Moves {
  const model = factorModel(market.copula, market.curveOf.length);
  const loadings =
    oneFactorLoadings(model, terms.names) ??
    refuseCopula(model, "contractSensitivities of a pool", "simulateContractPrice, on changed curves with one seed");
  // Names that lose the same on unlike recoveries have unlike rises in hazard.
  const cohorts = cohortsOf(terms, market, loadings, [pick(market.recovery, terms.names)]);
  const pricer = new PoolPricer(terms, market, loadings, EFFORT, cohorts);
  const progress = new Progress(pricer.steps * (pricer.unlikeBasket ? 2 + 3 * cohorts.count.length : 3), onProgress);
  pricer.onStep = progress.step;

  const correlations = ends ?? Array.from(cohorts.loading, (loading) => loading ** 2);
  const termsAt = (moved: readonly number[]): PricedTerm[] =>
    ends
      ? pricer.termsBetween(moved)
      : pricer.termsUnder(pricer.gaussian(cohorts.loading.map((w, k) => (w < 0 ? -1 : 1) * Math.sqrt(moved[k]))));
  const parts = termsAt(correlations);
  const legs = pricer.legs(parts);
  const from = correlations.map((each) => Math.min(each, 1 - POINT));
  const before = from.every((each, k) => each === correlations[k]) ? legs : pricer.legs(termsAt(from));
  const correlation = legsLess(pricer.legs(termsAt(from.map((each) => Math.min(1, each + POINT)))), before);
  const changes =
    terms.notional === 0
      ? []
      : pricer.unlikeBasket
        ? repricedChanges(pricer, market, legs)
        : layerChanges(pricer, market, parts, legs);
  return {
    legs,
    changesOf: (name) => changes[cohorts.cohortOf.get(name) ?? -1],
    correlation,
    notes: ends && arbitrageNotes(legs, terms.notional, "the tranche"),
  };
}

/** The table shows the names that matter most. */
const SHOWN = 20;

/**
 * Every name's spread delta and jump to default, and the sensitivity to correlation, of a tranche, a basket or a CDS.
 * They are changes in the `value` of {@link priceContract}, good to 0.5% or better, at the contract's spread or else at
 * today's par spread. A tranche's two base correlations stay as they are when a name widens or defaults.
 *
 * @throws {@link InputError} as {@link priceContract} does, and for a pool under any copula but a one-factor Gaussian.
 * @example
 * ```ts
 * const names = [0.01, 0.02, 0.03].map((hazard, i) => ({ id: `N${i}`, curve: flatHazard(hazard), recovery: 0.4 }));
 * const contract = nthToDefault({ pool: ["N0", "N1", "N2"], rank: 1, notional: 1e6, maturity: 5 });
 * contractSensitivities({ contract, names, copula: gaussianCopula({ correlation: 0.3 }), discount: 0.03 }).names[0];
 * ```
 */
export function contractSensitivities(
  options: PriceContractOptions | BaseCorrelationPriceOptions,
): ContractSensitivities {
  const valuation = checkValuation(options, "contractSensitivities");
  const { onProgress } = options;
  const moves = isSingleName(valuation.terms) ? singleNameMoves(valuation) : poolMoves(valuation, onProgress);
  const spread = valuation.terms.spread ?? parSpreadOf(moves.legs);
  const worth = (change = STILL): number => valueOf(change, spread) + 0;
  const names = Array.from(options.names, ({ id }, name) => {
    const changes = moves.changesOf(name);
    return { id, spreadDelta: worth(changes?.widened), jumpToDefault: worth(changes?.defaulted) };
  });
  const { notes } = moves;
  const result = { names, correlation: worth(moves.correlation), ...(notes && { notes }) };
  const rows = (): Rows => {
    const ranked = names
      .filter((_, name) => moves.changesOf(name))
      .sort((a, b) => Math.abs(b.spreadDelta) - Math.abs(a.spreadDelta));
    return [
      ["Name", "Spread delta", "Jump to default"],
      ...ranked
        .slice(0, SHOWN)
        .map((row) => [row.id, formatNumber(row.spreadDelta, 4), formatNumber(row.jumpToDefault, 4)]),
      ...(ranked.length > SHOWN ? [[`and ${ranked.length - SHOWN} more`, "", ""]] : []),
      ["Sum", formatNumber(sum(ranked.map(({ spreadDelta }) => spreadDelta)), 4), ""],
    ];
  };
  onProgress?.(1);
  return displayedAsTable(
    result,
    `Sensitivities. A rise of 0.01 in correlation: ${formatNumber(result.correlation, 4)}`,
    rows,
    notes,
  );
}
