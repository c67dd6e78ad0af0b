import type { ProgressOptions } from "../../foundation/blocks/progress.js";
import {
  checkLength,
  checkNumber,
  checkObject,
  described,
  fieldError,
  FRACTION,
  labelOf,
  refuse,
  rowField,
  type Rule,
} from "../../foundation/validation/checks.js";
import { suggest } from "../../foundation/validation/keys.js";
import { entryOf, keyStep } from "../../foundation/validation/paths.js";
import type { WithOwnFields } from "../../foundation/validation/types.js";
import { checkWeights, type FactorWeights } from "../../parts/copula/sectors.js";
import type { Obligor } from "../../parts/severity/obligor.js";
import type { Holdings } from "../portfolio/book.js";

/** The options of {@link creditRiskPlusLosses}. */
export interface CreditRiskPlusOptions<Weights = FactorWeights> extends ProgressOptions {
  /** From 1 to 10,000,000 obligors, with fixed exposures. Each PD is the mean of a Poisson number of defaults. */
  readonly portfolio: readonly WithOwnFields<Obligor>[];
  /** For each row, the share of its PD that each sector moves. What they leave of 1 is its own risk. */
  readonly weights: readonly Weights[];
  /** The variance of each sector's factor, whose mean is 1. A default rate with a volatility of half its mean has 0.25. */
  readonly sectorVariances: Readonly<Record<string, number>>;
  /**
   * CSFB's (1997) exposure bands, in money: each loss is rounded up to a multiple of this, and its PD scaled to keep the
   * expected loss. By default there are no bands, and the grid is as fine as accuracy needs.
   */
  readonly lossUnit?: number;
}

/** The rows whose defaults one factor moves, each with the mean number that it gives. */
export interface Sector {
  readonly variance: number;
  readonly rows: number[];
  readonly intensities: number[];
}

const VARIANCE: Rule = { allows: (x) => x >= 0 && x <= 1000, description: "a number from 0 to 1000" };

/** The sectors that have any loss. All that has no variance is one sector. */
export function checkSectors(
  { weights, sectorVariances, portfolio }: CreditRiskPlusOptions<Partial<FactorWeights>>,
  { pd, severity }: Holdings,
): Sector[] {
  checkObject(sectorVariances, "sectorVariances");
  const own: Sector = { variance: 0, rows: [], intensities: [] };
  const sectors = new Map<string, Sector>();
  for (const [name, variance] of Object.entries(sectorVariances)) {
    checkNumber(variance, VARIANCE, entryOf("sectorVariances", name));
    sectors.set(name, variance > 0 ? { variance, rows: [], intensities: [] } : own);
  }
  const checked = checkWeights(weights).weights;
  checkLength(checked, pd.length, "weights", "portfolio");
  checked.forEach((shares, row) => {
    const add = (sector: Sector, share: number): void => {
      if (!(share * pd[row] * severity.fixed[row] > 0)) return;
      sector.rows.push(row);
      sector.intensities.push(share * pd[row]);
    };
    let left = 1;
    for (const [name, share] of Object.entries(shares)) {
      const [sector, field] = [sectors.get(name), (): string => `weights[${row}]${keyStep(name)}`];
      if (!sector)
        throw fieldError(
          field,
          `${field()} names a sector that is not in sectorVariances. ${suggest(name, sectors.keys())}`.trim(),
        );
      add(sector, checkNumber(share, FRACTION, field));
      left -= share;
    }
    if (left < -1e-9)
      refuse(
        described(`The sum of ${labelOf("weights", row, portfolio[row].id)}`, "weights", row),
        "at most 1",
        1 - left,
      );
    add(own, left > 1e-15 ? left : 0);
    if (severity.random[row]?.ead)
      refuse(rowField("portfolio", row, portfolio[row].id, "ead"), "a fixed amount in CreditRisk+", portfolio[row].ead);
  });
  return [...new Set([own, ...sectors.values()])].filter(({ rows }) => rows.length > 0);
}
