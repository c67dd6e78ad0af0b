import { hashOf } from "../../foundation/numerics/hash.js";
import { sum, tabulate } from "../../foundation/numerics/vectors.js";
import {
  checkList,
  checkNumber,
  checkObject,
  checkOptional,
  FRACTION,
  refuse,
  rowField,
} from "../../foundation/validation/checks.js";
import { checkChoice } from "../../foundation/validation/keys.js";
import type { WithOwnFields } from "../../foundation/validation/types.js";
import { checkCopula } from "../../parts/copula/copula.js";
import type { Copula } from "../../parts/copula/dependence.js";
import { checkExposure, checkLgd, type RowField } from "../../parts/severity/checks.js";
import type { Lgd, Obligor } from "../../parts/severity/obligor.js";
import {
  emptySeverity,
  largestLoss,
  type RandomParts,
  setSeverity,
  type Severity,
} from "../../parts/severity/severity.js";

/** The options of every function that models a portfolio. */
export interface PortfolioOptions {
  /** From 1 to 10,000,000 obligors. */
  readonly portfolio: readonly WithOwnFields<Obligor>[];
  /** Its rows are in the order of `portfolio`. */
  readonly copula: Copula;
}

/** A validated portfolio, in columns. */
export interface Holdings {
  readonly pd: Float64Array;
  readonly severity: Severity;
}

/**
 * How LGD depends on the factors. With `"frye-jacobs"` it rises with the conditional PD q, to N(N^-1(q) - k) / q, where k
 * keeps each row's expected loss (Frye and Jacobs, 2012). A beta LGD keeps its concentration, around that mean.
 */
export type LgdModel = "independent" | "frye-jacobs";

/** The options of the functions that offer downturn LGD. */
export interface DownturnOptions extends PortfolioOptions {
  /** The default is `"independent"`. */
  readonly lgdModel?: LgdModel;
}

export interface Book extends Holdings {
  readonly copula: Copula;
  /** Under Frye and Jacobs' model alone: each row's mean LGD. */
  readonly downturn?: Float64Array;
}

export function checkPortfolio(portfolio: readonly Obligor[]): Holdings {
  const size = checkList(portfolio, "portfolio", 10_000_000).length;
  const [pd, severity] = [new Float64Array(size), emptySeverity(size)];
  let i = 0;
  const field: RowField = (key) => () => rowField("portfolio", i, portfolio[i].id, key);
  const row = (): string => `portfolio[${i}]`;
  for (; i < size; i++) {
    const obligor = portfolio[i];
    checkObject(obligor, row);
    checkOptional(obligor.id, "string", field("id"));
    if ("lgdSd" in obligor && typeof obligor.lgd === "number") {
      refuse(field("lgd"), "{ mean, sd } for a random LGD, as lgdSd is not read", obligor.lgd);
    }
    pd[i] = checkNumber(obligor.pd, FRACTION, field("pd"));
    setSeverity(severity, i, checkExposure(obligor.ead, field), checkLgd(obligor.lgd, field));
  }
  return { pd, severity };
}

export function checkLgdModel(lgdModel: LgdModel = "independent"): LgdModel {
  return checkChoice(lgdModel, ["independent", "frye-jacobs"], "lgdModel");
}

export function checkBook({ portfolio, copula, lgdModel }: DownturnOptions): Book {
  const book = { ...checkPortfolio(portfolio), copula: checkCopula(copula, portfolio.length, "portfolio") };
  if (checkLgdModel(lgdModel) === "independent") return book;
  const meanOf = (lgd: Lgd): number => (typeof lgd === "number" ? lgd : lgd.mean);
  return { ...book, downturn: tabulate(portfolio.length, (i) => meanOf(portfolio[i].lgd)) };
}

/** The loss if every obligor that can default does, at its largest exposure and LGD. */
export function maximumLossOf({ pd, severity, downturn }: Omit<Book, "copula">): number {
  const most = (i: number): number =>
    largestLoss(severity, i) / (downturn && !severity.random[i]?.lgd ? downturn[i] || 1 : 1);
  return sum(tabulate(pd.length, (i) => (pd[i] > 0 ? most(i) : 0)));
}

/** Tells one portfolio from another. */
export function holdingsHash({ pd, severity, downturn }: Omit<Book, "copula">): string {
  const parts = (part: RandomParts | null): unknown =>
    part && [part.lgd?.mean ?? -1, part.lgd?.sd ?? -1, ...(part.ead ? Object.values<unknown>({ ...part.ead }) : [])];
  return hashOf([pd, severity.fixed, severity.random.map(parts), downturn]);
}
