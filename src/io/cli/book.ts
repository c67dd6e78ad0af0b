import { baselCorrelation } from "../../bankingBook/analytic/basel.js";
import { classify, extent } from "../../foundation/numerics/vectors.js";
import { show } from "../../foundation/validation/checks.js";
import { InputError } from "../../foundation/validation/errors.js";
import { gaussianCopula } from "../../parts/copula/copula.js";
import type { Copula, Dependence, DependenceOptions } from "../../parts/copula/dependence.js";
import type { PortfolioFile } from "../csv/book/readPortfolio.js";
import { type Column, rowName } from "./input/columns.js";
import type { Inputs } from "./input/inputs.js";
import type { Settings } from "./settings/settings.js";

/** The book as the models take it, and what had to be assumed to make it. */
export interface ModelledBook {
  readonly book: { readonly portfolio: PortfolioFile["portfolio"]; readonly copula: Copula };
  /** Absent unless some borrower has more than one row. */
  readonly borrowers?: string[];
  readonly groupings: Grouping[];
  readonly oneFactor: boolean;
  readonly highestCorrelation: number;
  readonly assumptions: Facts;
}

/** A column by which rows are taken together. */
export interface Grouping extends Column {
  readonly kind: "sector" | "borrower" | "column";
}

export type Facts = (readonly [subject: string, text: string])[];

export function factIf(subject: string, text: string | false | undefined): Facts {
  return text ? [[subject, text]] : [];
}

/** A borrower has one correlation. That of its lowest PD is the highest, and so the prudent one. */
function baselCorrelations({ portfolio }: PortfolioFile, borrowers: string[] | undefined): number[] {
  const { place } = classify<unknown>(borrowers ?? portfolio);
  const lowest = new Float64Array(portfolio.length).fill(1);
  portfolio.forEach(({ pd }, i) => (lowest[place[i]] = Math.min(lowest[place[i]], pd)));
  return Array.from(place, (k) => baselCorrelation({ assetClass: "corporate", pd: lowest[k] }));
}

/** The columns that were used. Of two that give one field, that which the user named counts. */
function usedColumns(
  { columns }: PortfolioFile,
  { reading: { columns: named = {} } }: Settings,
): PortfolioFile["columns"] {
  return {
    ...columns,
    ...(named.loading && !named.correlation && { correlation: undefined }),
    ...(named.recovery && !named.lgd && { lgd: undefined }),
  };
}

function correlationSource(file: PortfolioFile, settings: Settings, shared: boolean): string {
  const [{ correlation }, columns, given] = [file, usedColumns(file, settings), settings.correlation];
  const column = columns.correlation ?? columns.loading;
  if (given !== undefined) return `${given}, as given${column ? `, and not from the column ${show(column)}` : ""}`;
  if (columns.correlation) return `from the column ${show(columns.correlation)}`;
  if (correlation) return `the square of the column ${show(columns.loading)}`;
  const formula = "none in the file; assumed Basel's corporate formula, 0.12 to 0.24 by PD";
  return shared ? `${formula}, at each borrower's lowest PD` : formula;
}

function sectorFactors({ file, sectorCorrelation, sources }: Inputs): string {
  if (sectorCorrelation === undefined) return "one Gaussian factor";
  const how = typeof sectorCorrelation === "number" ? `at ${sectorCorrelation}` : `as in ${sources.sectors?.name}`;
  return `Gaussian sector factors by the column ${show(file.columns.sector)}, correlated ${how}`;
}

function lgdSource(file: PortfolioFile, settings: Settings): string {
  const columns = usedColumns(file, settings);
  const given = settings.reading.defaults?.lgd as number | undefined;
  if (!columns.lgd && !columns.recovery) return `${given}, as given`;
  const mean = columns.lgd ? `from the column ${show(columns.lgd)}` : `1 less the column ${show(columns.recovery)}`;
  return given === undefined ? mean : `${mean}, and not the ${given} given`;
}

type Dependent = Pick<ModelledBook, "oneFactor" | "highestCorrelation"> & {
  readonly dependence: Dependence;
  readonly description: string;
};

function dependenceOf(inputs: Inputs, settings: Settings, borrowers: string[] | undefined): Dependent {
  const { file, factors, sectorCorrelation, sources } = inputs;
  const between = settings.factors?.correlation;
  const correlated =
    between === undefined ? "" : `, correlated ${sources.factors ? `as in ${sources.factors.name}` : `at ${between}`}`;
  if (factors && "loadings" in factors.form) {
    const [least, most] = extent(factors.form.loadings.map(([first]) => first));
    return {
      dependence: factors.form,
      oneFactor: factors.headers.length === 1 && least >= 0,
      highestCorrelation: most ** 2,
      description: `from loadings on Gaussian factors, in ${factors.description}${correlated}`,
    };
  }
  const correlation = settings.correlation ?? file.correlation ?? baselCorrelations(file, borrowers);
  const sectors = sectorCorrelation === undefined ? {} : { sectors: file.sectors, sectorCorrelation };
  const kind = factors ? `Gaussian factors by ${factors.description}${correlated}` : sectorFactors(inputs);
  return {
    dependence: { correlation, ...(factors?.form ?? sectors) },
    oneFactor: !factors && (sectorCorrelation ?? 1) === 1,
    highestCorrelation: typeof correlation === "number" ? correlation : extent(correlation)[1],
    description: `${correlationSource(file, settings, !!borrowers)}; ${kind}`,
  };
}

/** A refusal names the row as the user knows it, and the flag in place of the option. */
function copulaOf(options: DependenceOptions, { file, factors }: Inputs): Copula {
  try {
    return gaussianCopula(options);
  } catch (error) {
    if (!(error instanceof InputError && factors)) throw error;
    const message = error.message
      .replace(/(loadings|weights)\[(\d+)\]/, (_, list: string, i: string) => `the ${list} row of ${rowName(file, +i)}`)
      .replace(/(factor|sector)Correlation(\.matrix)?/g, "--factor-correlation");
    throw new InputError(message);
  }
}

function groupingsOf({ file: { sectors, columns }, by }: Inputs, borrowers: string[] | undefined): Grouping[] {
  const all: Grouping[] = sectors ? [{ kind: "sector", header: columns.sector as string, cells: sectors }] : [];
  for (const { header, cells } of by) {
    if (all.some((grouping) => grouping.header === header)) continue;
    all.push({ kind: "column", header, cells: cells.map((cell) => cell || "(none)") });
  }
  return borrowers ? [...all, { kind: "borrower", header: columns.borrower as string, cells: borrowers }] : all;
}

export function modelledBook(inputs: Inputs, settings: Settings): ModelledBook {
  const { file, sources, unused, joins, basel } = inputs;
  const { portfolio, columns } = file;
  const borrowers = file.borrowers && new Set(file.borrowers).size < portfolio.length ? file.borrowers : undefined;
  const { dependence, description, ...shape } = dependenceOf(inputs, settings, borrowers);
  const copula = copulaOf({ ...dependence, ...(borrowers && { borrowers }) }, inputs);
  const pd = columns.pd
    ? `from the column ${show(columns.pd)}`
    : `by the column ${show(columns.rating)}, from ${sources.ratings?.name}`;
  const spread = columns.lgdSd ? `; beta distributed, with the deviation in ${show(columns.lgdSd)}` : "";
  const together = `rows with the same ${show(columns.borrower)} default together`;
  return {
    book: { portfolio, copula },
    borrowers,
    groupings: groupingsOf(inputs, borrowers),
    ...shape,
    assumptions: [
      ["Loss", "from defaults alone, over the horizon of the PDs"],
      ["EAD", `from the column ${show(columns.ead)}${settings.currency ? `, in ${settings.currency}` : ""}`],
      ["PD", pd],
      ["LGD", lgdSource(file, settings) + spread],
      ["Borrowers", borrowers ? together : "each row is a borrower of its own"],
      ["Correlation", description],
      ...factIf("Basel IRB", basel?.description),
      ...factIf("Tables", joins.join("; ")),
      ...factIf("Other columns", unused.length > 0 && `no figure depends on ${unused.map(show).join(", ")}`),
    ],
  };
}
