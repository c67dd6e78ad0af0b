import { checkRunOptions, SIMULATION_KEYS, type SimulationOptions } from "../../foundation/blocks/simulation.js";
import { formatNumber } from "../../foundation/display/format.js";
import { tabulate } from "../../foundation/numerics/vectors.js";
import {
  checkNumbers,
  checkOptional,
  fieldError,
  isList,
  refuse,
  wholeNumber,
} from "../../foundation/validation/checks.js";
import { checkChoice, checkKeys } from "../../foundation/validation/keys.js";
import type { Numbers, WithOwnFields } from "../../foundation/validation/types.js";
import { checkAnyCopula, elliptical } from "../../parts/copula/copula.js";
import type { Copula } from "../../parts/copula/dependence.js";
import { checkDiscount, type DiscountCurve, forwardsOf } from "../../parts/curves/discountCurve.js";
import type { DefaultEvent, PrepaymentEvent } from "./events.js";
import type { LoanModel } from "./loanPaths.js";
import { checkLoans, type Loan } from "./tape.js";
import { checkPeriods, checkPersistence, PERIOD_KEYS, type PeriodOptions } from "./triggers.js";

/** The options of {@link simulateSeasonedDefaults}. */
export interface SimulateSeasonedDefaultsOptions extends PeriodOptions, SimulationOptions {
  /** From 1 to 10,000,000 loans. */
  readonly loans: readonly WithOwnFields<Loan>[];
  /** Its rows are in the order of `loans`. */
  readonly copula: Copula;
  /**
   * `"per-period"`, the default, draws fresh factors each period (Varsanyi, 2008). `"default-time"` draws once for the
   * life of each loan (Li, 2000), and gives a far heavier tail at the same correlation.
   */
  readonly dependence?: "per-period" | "default-time";
  /**
   * For `"per-period"` under a Gaussian copula: the correlation of each factor with itself a year later, from 0 to 1. The
   * factors then follow an AR(1), and each loan still has exactly its own curve. The default, 0, is Varsanyi's scheme.
   */
  readonly persistence?: number;
  /** Periods, counted from 1, at whose end the distribution of the loss so far is wanted too. */
  readonly lossesAt?: Numbers;
  /** Discounts each loss from the end of its period. By default nothing is discounted. */
  readonly discount?: number | DiscountCurve;
  /** Called once for every path, in order, with its defaults and its prepayments by period. Nothing is kept after the call. */
  readonly onPath?: (defaults: DefaultEvent[], path: number, prepayments: PrepaymentEvent[]) => void;
}

export interface SeasoningInput extends Omit<LoanModel, "model" | "persistence"> {
  readonly dependence: "per-period" | "default-time";
  /** The periods whose distributions are kept: those asked for, then the horizon. */
  readonly kept: readonly number[];
  readonly discountFactors: Float64Array;
  readonly wantsEvents: boolean;
}

export interface SeasoningDraft extends SeasoningInput {
  readonly copula: Copula;
  /** The correlation of a factor with itself a period later. */
  readonly coefficient: number;
  readonly ids: readonly (string | undefined)[];
}

/** The table of triggers must fit the sampler's memory. */
const MAX_TRIGGERS = 250_000_000;

export function checkOptions(options: SimulateSeasonedDefaultsOptions): SeasoningDraft {
  const own = ["loans", "copula", "dependence", "persistence", "lossesAt", "discount", "onPath"];
  checkKeys(options, [...own, ...PERIOD_KEYS, ...SIMULATION_KEYS], "simulateSeasonedDefaults");
  checkRunOptions(options);
  const { loans, dependence = "per-period", persistence = 0, lossesAt = [], discount = 0, onPath } = options;
  const timing = checkPeriods(options);
  const { periods, periodLength, triggers } = timing;
  checkChoice(dependence, ["per-period", "default-time"], "dependence");
  if (dependence === "default-time" && triggers === "rescaled") {
    refuse("triggers", 'left out with "default-time", which has none', triggers);
  }
  const coefficient = checkPersistence(persistence, periodLength, options.copula?.kind === "student");
  if (persistence > 0 && options.copula?.kind === "factor")
    elliptical(options.copula, "persistence", "gaussianCopula, or leave persistence out");
  if (dependence === "default-time" && persistence > 0) {
    refuse("persistence", 'left out with "default-time", which draws its factors once', persistence);
  }
  if (!isList(lossesAt) || lossesAt.length > 0) checkNumbers(lossesAt, wholeNumber(1, periods), "lossesAt");
  if ((lossesAt.length + 1) * options.paths > 5e8)
    refuse("lossesAt", "short enough to keep at most 5e8 losses", lossesAt);
  checkOptional(onPath, "function", "onPath");
  const forwards = forwardsOf(checkDiscount(discount));
  const tape = checkLoans(loans, periods);
  if (dependence === "per-period" && tape.vintageAge.length * periods > MAX_TRIGGERS) {
    const size = `${formatNumber(tape.vintageAge.length)} distinct pairs of curve and age over ${periods} periods`;
    throw fieldError(
      "loans",
      `loans has ${size}, but their product must be at most ${formatNumber(MAX_TRIGGERS)}. Round the ages.`,
    );
  }
  return {
    ...tape,
    ...timing,
    copula: checkAnyCopula(options.copula, loans.length, "loans"),
    coefficient,
    ids: Array.from(loans, ({ id }) => id),
    dependence,
    kept: [...Array.from(lossesAt), periods],
    discountFactors: tabulate(periods, (t) => Math.exp(-forwards.integral((t + 1) * periodLength))),
    wantsEvents: onPath !== undefined,
  };
}
