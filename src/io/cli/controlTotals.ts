import { formatFixed } from "../../foundation/display/format.js";
import { classify, sum } from "../../foundation/numerics/vectors.js";
import type { PortfolioFile } from "../csv/book/readPortfolio.js";

/** What some rows add up to, to be set against the system that the file came from. */
export interface ControlTotal {
  readonly by: "book" | "sector" | "rating";
  readonly group: string;
  readonly rows: number;
  readonly exposure: number;
  readonly expectedLoss: number;
}

function totalOf(by: ControlTotal["by"], group: string, rows: PortfolioFile["portfolio"]): ControlTotal {
  const losses = rows.map(({ pd, ead, lgd }) => pd * ead * (typeof lgd === "number" ? lgd : lgd.mean));
  return { by, group, rows: rows.length, exposure: sum(rows.map(({ ead }) => ead)), expectedLoss: sum(losses) };
}

/** The whole book's totals, then each sector's and each rating's, largest first. */
export function controlTotals({ portfolio, sectors, ratings }: PortfolioFile): ControlTotal[] {
  const split = (by: ControlTotal["by"], keys: string[] = []): ControlTotal[] => {
    const { distinct, place } = classify(keys);
    const members = distinct.map((): typeof portfolio => []);
    place.forEach((k, i) => members[k].push(portfolio[i]));
    return distinct.map((key, k) => totalOf(by, key, members[k])).sort((a, b) => b.exposure - a.exposure);
  };
  return [totalOf("book", "", portfolio), ...split("sector", sectors), ...split("rating", ratings)];
}

export function formatMoney(amount: number): string {
  return formatFixed(amount, 2);
}
