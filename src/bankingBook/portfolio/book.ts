import { hashOf } from "../../foundation/numerics/hash.js";
import { sum, tabulate } from "../../foundation/numerics/vectors.js";
import {
  checkLength,
  checkList,
  checkNumber,
  checkObject,
  checkOptional,
  described,
  fieldError,
  FRACTION,
  isList,
  nameOf,
  obeys,
  refuse,
  rowField,
  SIGNED_FRACTION,
  wholeNumber,
} from "../../foundation/validation/checks.js";
import { checkChoice, checkKeysOf } from "../../foundation/validation/keys.js";
import type { WithOwnFields } from "../../foundation/validation/types.js";
import { unmodelledFieldsNote } from "../../foundation/validation/unmodelledFields.js";
import { numberBorrowers } from "../../parts/copula/borrowers.js";
import { checkAnyCopula, elliptical } from "../../parts/copula/copula.js";
import type { Copula, EllipticalCopula } from "../../parts/copula/dependence.js";
import { checkExposure, checkLgd, type RowField } from "../../parts/severity/checks.js";
import type { Lgd, Obligor, ScenarioExposure } from "../../parts/severity/obligor.js";
import {
  emptySeverity,
  largestLoss,
  meanLgd,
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
  /** The rows whose exposures are scenarios. Their severity holds those as samples, which is their law one by one. */
  readonly scenarioRows: readonly number[];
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

/** A guarantee, or protection bought by a CDS. */
export interface Protection {
  /** The index in `portfolio` of the row that is protected. */
  readonly row: number;
  /** The index of the row that provides it. That may have no exposure of its own. */
  readonly provider: number;
  /** The share of the row's loss that the provider pays. If it has defaulted too, it pays that less its own LGD of it. */
  readonly share: number;
}

/** The options of the functions that draw paths of a portfolio, or read them. */
export interface PathOptions extends DownturnOptions {
  /**
   * For rows whose `ead` is scenarios: the correlation, from -1 to 1, between a bad state of the book's leading factor and a
   * scenario of high exposure. The default is 0.
   */
  readonly wrongWay?: number;
  /** Shares of some rows' losses that other rows pay. */
  readonly protection?: readonly Protection[];
}

export const PATH_KEYS = ["portfolio", "copula", "lgdModel", "wrongWay", "protection"];

export interface Book<Kind extends Copula = Copula> extends Holdings {
  readonly copula: Kind;
  readonly notes: readonly string[];
  readonly wrongWay?: number;
  readonly protection?: readonly Protection[];
  /** With protection: each provider's LGD, and its exposure if that is fixed or else 0. */
  readonly providers?: readonly { readonly row: number; readonly lgd: Lgd; readonly ead: number }[];
  /** Under Frye and Jacobs' model alone: each row's mean LGD. */
  readonly downturn?: Float64Array;
}

export function checkPortfolio(portfolio: readonly Obligor[]): Holdings {
  const size = checkList(portfolio, "portfolio", 10_000_000).length;
  const [pd, severity] = [new Float64Array(size), emptySeverity(size)];
  const scenarioRows: number[] = [];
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
    setSeverity(severity, i, checkExposure(obligor.ead, field, true), checkLgd(obligor.lgd, field));
    if (typeof obligor.ead === "number" || obligor.ead.distribution !== "scenarios") continue;
    const first = portfolio[scenarioRows[0] ?? i].ead as ScenarioExposure;
    checkLength(
      obligor.ead.values,
      first.values.length,
      nameOf(field("ead.values")),
      `portfolio[${scenarioRows[0]}].ead.values`,
    );
    scenarioRows.push(i);
  }
  return { pd, severity, scenarioRows };
}

export function checkLgdModel(lgdModel: LgdModel = "independent"): LgdModel {
  return checkChoice(lgdModel, ["independent", "frye-jacobs"], "lgdModel");
}

export function portfolioNotes(portfolio: readonly Obligor[]): string[] {
  const note = unmodelledFieldsNote(
    portfolio,
    "portfolio",
    "Net collateral from ead, and give a guarantee as protection.",
  );
  return note ? [note] : [];
}

/** A book with any copula and exposures. */
export function checkAnyBook(options: PathOptions): Book {
  const { portfolio, lgdModel } = options;
  const holdings = checkPortfolio(portfolio);
  const book = {
    ...holdings,
    copula: checkAnyCopula(options.copula, portfolio.length, "portfolio"),
    notes: portfolioNotes(portfolio),
  };
  if (checkLgdModel(lgdModel) === "independent") return withPathOptions(book, options);
  elliptical(book.copula, 'lgdModel "frye-jacobs"', "one of those, or downturn LGDs in the rows and no lgdModel");
  return withPathOptions({ ...book, downturn: tabulate(portfolio.length, (i) => meanLgd(portfolio[i].lgd)) }, options);
}

/** For a method in which rows' exposures are independent. */
export function refuseScenarios({ scenarioRows }: Holdings, portfolio: readonly Obligor[]): void {
  if (scenarioRows.length === 0) return;
  const field = rowField("portfolio", scenarioRows[0], portfolio[scenarioRows[0]].id, "ead");
  throw fieldError(
    field,
    `${field} is scenarios, which rows share, and this calculation cannot. Use simulateLosses or importanceSampleLosses.`,
  );
}

/** A book for a method that needs a Gaussian or Student t copula, and independent exposures. */
export function checkBook(options: DownturnOptions, caller: string, instead: string): Book<EllipticalCopula> {
  const book = checkAnyBook(options);
  refuseScenarios(book, options.portfolio);
  return { ...book, copula: elliptical(book.copula, caller, instead) };
}

function checkProtection(protection: readonly Protection[], { copula, pd }: Book): Protection[] {
  const [borrower, shares, index] = [
    numberBorrowers(copula.borrowers),
    new Float64Array(pd.length),
    wholeNumber(0, pd.length - 1),
  ];
  return Array.from(protection, (cover, k) => {
    checkKeysOf(cover, ["row", "provider", "share"], `protection[${k}]`);
    const { row, provider, share } = cover;
    for (const key of ["row", "provider"] as const)
      if (!obeys(cover[key], index))
        refuse(`protection[${k}].${key}`, `an index into portfolio, ${index.description}`, cover[key]);
    if (provider === row || (borrower && borrower[provider] === borrower[row]))
      refuse(`protection[${k}].provider`, `a row of another borrower than that of row ${row}`, provider);
    shares[row] += checkNumber(share, FRACTION, `protection[${k}].share`);
    if (shares[row] > 1 + 1e-12)
      refuse(
        described(`With protection[${k}], the protected share of row ${row}`, "protection", k, "share"),
        "at most 1",
        Number(shares[row].toPrecision(12)),
      );
    return { row, provider, share };
  });
}

/** The book with its wrong-way risk and its protection, validated. */
export function withPathOptions(
  book: Book,
  { portfolio, wrongWay = 0, protection: given = [] }: Omit<PathOptions, "copula">,
): Book {
  if (checkNumber(wrongWay, SIGNED_FRACTION, "wrongWay") !== 0) {
    if (book.scenarioRows.length === 0)
      refuse("wrongWay", '0 unless some row has ead: { distribution: "scenarios" }', wrongWay);
    elliptical(book.copula, "wrongWay", "one of those, or leave wrongWay out");
  }
  if (!isList(given)) refuse("protection", "a list of { row, provider, share }", given);
  if (given.length === 0) return wrongWay === 0 ? book : { ...book, wrongWay };
  elliptical(book.copula, "protection", "one of those, or net the cover from ead if the provider cannot fail");
  const [protection, varying] = [checkProtection(given, book), new Set(wrongWay === 0 ? [] : book.scenarioRows)];
  const both = protection.findIndex(({ row }) => varying.has(row));
  if (both >= 0)
    refuse(
      `protection[${both}].row`,
      "a row whose exposure is not scenarios, unless wrongWay is 0",
      protection[both].row,
    );
  const providers = [...new Set(protection.map(({ provider }) => provider))].map((row) => {
    const { ead, lgd } = portfolio[row];
    return { row, lgd: checkLgd(lgd, String), ead: typeof ead === "number" ? ead : 0 };
  });
  return { ...book, ...(wrongWay !== 0 && { wrongWay }), protection, providers };
}

/** The loss if every obligor that can default does, at its largest exposure and LGD. */
export function maximumLossOf({ pd, severity, downturn }: Pick<Book, "pd" | "severity" | "downturn">): number {
  const most = (i: number): number =>
    largestLoss(severity, i) / (downturn && !severity.random[i]?.lgd ? downturn[i] || 1 : 1);
  return sum(tabulate(pd.length, (i) => (pd[i] > 0 ? most(i) : 0)));
}

/** Tells one portfolio from another. */
export function holdingsHash({ pd, severity, downturn, scenarioRows }: Omit<Book, "copula">): string {
  const parts = (part: RandomParts | null): unknown =>
    part && [part.lgd?.mean ?? -1, part.lgd?.sd ?? -1, ...(part.ead ? Object.values<unknown>({ ...part.ead }) : [])];
  return hashOf([pd, severity.fixed, severity.random.map(parts), downturn, ...scenarioRows]);
}
