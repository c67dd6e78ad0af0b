import { baselCorrelation } from "../../bankingBook/analytic/basel.js";
import { classify, extent } from "../../foundation/numerics/vectors.js";
import { show } from "../../foundation/validation/checks.js";
import { gaussianCopula } from "../../parts/copula/copula.js";
import type { Copula } from "../../parts/copula/dependence.js";
import type { PortfolioFile } from "../csv/book/readPortfolio.js";
import type { Inputs } from "./input/inputs.js";
import type { Settings } from "./settings.js";

/** The book as the models take it, and what had to be assumed to make it. */
export interface ModelledBook {
  readonly book: { readonly portfolio: PortfolioFile["portfolio"]; readonly copula: Copula };
  /** Absent unless some borrower has more than one row. */
  readonly borrowers?: string[];
  readonly sectors?: string[];
  readonly oneFactor: boolean;
  readonly highestCorrelation: number;
  readonly assumptions: [subject: string, text: string][];
}

/** A borrower has one correlation. That of its lowest PD is the highest, and so the prudent one. */
function baselCorrelations({ portfolio }: PortfolioFile, borrowers: string[] | undefined): number[] {
  const { place } = classify<unknown>(borrowers ?? portfolio);
  const lowest = new Float64Array(portfolio.length).fill(1);
  portfolio.forEach(({ pd }, i) => (lowest[place[i]] = Math.min(lowest[place[i]], pd)));
  return Array.from(place, (k) => baselCorrelation({ assetClass: "corporate", pd: lowest[k] }));
}

function correlationSource(
  { correlation, columns }: PortfolioFile,
  given: number | undefined,
  shared: boolean,
): string {
  const column = columns.correlation ?? columns.loading;
  if (given !== undefined) return `${given}, as given${column ? `, and not from the column ${show(column)}` : ""}`;
  if (columns.correlation) return `from the column ${show(columns.correlation)}`;
  if (correlation) return `the square of the column ${show(columns.loading)}`;
  const formula = "none in the file; assumed Basel's corporate formula, 0.12 to 0.24 by PD";
  return shared ? `${formula}, at each borrower's lowest PD` : formula;
}

function factorsOf({ file, sectorCorrelation, sources }: Inputs): string {
  if (sectorCorrelation === undefined) return "one Gaussian factor";
  const how = typeof sectorCorrelation === "number" ? `at ${sectorCorrelation}` : `as in ${sources.sectors?.name}`;
  return `Gaussian sector factors by the column ${show(file.columns.sector)}, correlated ${how}`;
}

function lgdSource({ columns }: PortfolioFile, { reading }: Settings): string {
  const given = reading.defaults?.lgd as number | undefined;
  if (!columns.lgd && !columns.recovery) return `${given}, as given`;
  const mean = columns.lgd ? `from the column ${show(columns.lgd)}` : `1 less the column ${show(columns.recovery)}`;
  return given === undefined ? mean : `${mean}, and not the ${given} given`;
}

export function modelledBook(inputs: Inputs, settings: Settings): ModelledBook {
  const { file, sectorCorrelation, sources, unused } = inputs;
  const { portfolio, sectors, columns } = file;
  const borrowers = file.borrowers && new Set(file.borrowers).size < portfolio.length ? file.borrowers : undefined;
  const correlation = settings.correlation ?? file.correlation ?? baselCorrelations(file, borrowers);
  const copula = gaussianCopula({
    correlation,
    ...(sectorCorrelation !== undefined && { sectors, sectorCorrelation }),
    ...(borrowers && { borrowers }),
  });
  const pd = columns.pd
    ? `from the column ${show(columns.pd)}`
    : `by the column ${show(columns.rating)}, from ${sources.ratings?.name}`;
  const spread = columns.lgdSd ? `; beta distributed, with the deviation in ${show(columns.lgdSd)}` : "";
  const together = `rows with the same ${show(columns.borrower)} default together`;
  return {
    book: { portfolio, copula },
    borrowers,
    sectors,
    oneFactor: (sectorCorrelation ?? 1) === 1,
    highestCorrelation: typeof correlation === "number" ? correlation : extent(correlation)[1],
    assumptions: [
      ["Loss", "from defaults alone, over the horizon of the PDs"],
      ["EAD", `from the column ${show(columns.ead)}${settings.currency ? `, in ${settings.currency}` : ""}`],
      ["PD", pd],
      ["LGD", lgdSource(file, settings) + spread],
      ["Borrowers", borrowers ? together : "each row is a borrower of its own"],
      ["Correlation", `${correlationSource(file, settings.correlation, !!borrowers)}; ${factorsOf(inputs)}`],
      ...(unused.length > 0
        ? [["Other columns", `no figure depends on ${unused.map(show).join(", ")}`] as [string, string]]
        : []),
    ],
  };
}
