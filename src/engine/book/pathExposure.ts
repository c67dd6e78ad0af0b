import { normalCdf } from "../../foundation/numerics/special/normal.js";
import { normalQuantile } from "../../foundation/numerics/special/normalQuantile.js";
import { dot, listAt, sum } from "../../foundation/numerics/vectors.js";
import type { Draws } from "../../foundation/random/draws.js";
import { drawBeta } from "../../foundation/random/variates.js";
import { type FactorState, systematicAt } from "../../parts/copula/factorModel.js";
import { concentrationOf, meanLgd } from "../../parts/severity/severity.js";
import { insideLgd } from "../../parts/severity/tilt.js";
import { type Covers, type ExposureScenarios, lgdStress, type ModelledBook } from "./modelledBook.js";
import type { RowLosses } from "./rowLosses.js";

/** The mean LGD of each provider that can default, by its row. */
export function providerLgds(covers: Covers | undefined): Map<number, number> {
  return new Map(covers?.providers.map(({ row, lgd }) => [row, meanLgd(lgd)]));
}

/** The share of a row's loss that stays with us, given what each provider fails to pay of its cover. */
export function retainedShare(
  { byRow, provider, share }: Covers,
  row: number,
  unpaid: (provider: number) => number,
): number {
  let retained = 1;
  for (let at = byRow.start[row]; at < byRow.start[row + 1]; at++)
    retained -= share[byRow.members[at]] * (1 - unpaid(provider[byRow.members[at]]));
  return Math.max(0, retained);
}

/** What a row's exposure is multiplied by in the scenario whose normal score is `score`. */
function multipleAt({ place, count, multiples }: ExposureScenarios, row: number, score: number): number {
  return place[row] < 0 ? 1 : multiples[place[row] * count + Math.min(count - 1, Math.floor(normalCdf(score) * count))];
}

/** Exposures that differ from path to path: by its market scenario, and by which providers of protection have failed. */
export class PathExposure {
  /** The part of the last scenario's score that owes nothing to the factors. It is a standard normal, unless shifted. */
  noise = 0;
  private scenario = 0;
  private readonly unpaid = new Map<number, number>();
  private readonly unpaidBy = (provider: number): number => this.unpaid.get(provider) ?? 0;

  private readonly providers: Map<number, Covers["providers"][number]>;

  constructor(private readonly book: ModelledBook) {
    this.providers = new Map(book.covers?.providers.map((terms) => [terms.row, terms]));
  }

  /** Whether a row's exposure differs from path to path. */
  varies(row: number): boolean {
    const { scenarios, covers } = this.book;
    return (
      (scenarios?.place[row] ?? -1) >= 0 ||
      (covers !== undefined && covers.byRow.start[row + 1] > covers.byRow.start[row])
    );
  }

  /** What the last path multiplies a row's loss by. */
  multipleOf(row: number): number {
    const { scenarios, covers } = this.book;
    const place = scenarios ? scenarios.place[row] : -1;
    const multiple = scenarios && place >= 0 ? scenarios.multiples[place * scenarios.count + this.scenario] : 1;
    return covers ? multiple * retainedShare(covers, row, this.unpaidBy) : multiple;
  }

  /** Draws the scenario and the providers' LGDs, multiplies a path's losses in place, and returns their total. */
  apply(draws: Draws, state: FactorState, { rows, losses, count }: RowLosses, shift = 0): number {
    const { scenarios, covers } = this.book;
    if (scenarios) {
      const { wrongWay, leading } = scenarios;
      const score =
        Math.sqrt(1 - wrongWay ** 2) * (this.noise = draws.normal() + shift) - wrongWay * dot(leading, state.factors);
      this.scenario = Math.min(scenarios.count - 1, Math.floor(normalCdf(score) * scenarios.count));
    }
    if (this.unpaid.size > 0) this.unpaid.clear();
    for (let k = 0; covers && k < count; k++) {
      const provider = this.providers.get(rows[k]);
      if (!provider) continue;
      const [{ lgd, ead }, stress] = [provider, lgdStress(this.book, rows[k], state)];
      if (typeof lgd === "number" || ead > 0)
        this.unpaid.set(rows[k], typeof lgd === "number" ? lgd * stress : losses[k] / ead);
      else {
        const [mean, concentration] = [insideLgd(lgd.mean * stress), concentrationOf(lgd)];
        this.unpaid.set(rows[k], drawBeta(draws, mean * concentration, (1 - mean) * concentration));
      }
    }
    let total = 0;
    for (let k = 0; k < count; k++) total += losses[k] *= this.multipleOf(rows[k]);
    return total;
  }
}

export function pathExposure(book: ModelledBook): PathExposure | undefined {
  return book.scenarios || book.covers ? new PathExposure(book) : undefined;
}

/**
 * What each row's default costs in a bad year, given what it would cost with its mean exposure and no protection. A provider's
 * default also costs the cover that it leaves unpaid. These figures only steer importance sampling.
 */
export function badYearAmounts({ scenarios, covers, pd, model }: ModelledBook, plain: Float64Array): Float64Array {
  const cosines = scenarios ? systematicAt(model, scenarios.leading) : [];
  const gross = plain.map((amount, row) => {
    if (!scenarios || scenarios.place[row] < 0) return amount;
    // A row that hedges the book has its bad years when the book has good ones.
    const side = model.loading[row] * cosines[model.group[row]] < 0 ? -1 : 1;
    const bad = 3 * side * scenarios.wrongWay + 0.8 * Math.sqrt(1 - scenarios.wrongWay ** 2);
    const near = [-1.2, -0.5, 0, 0.5, 1.2].map((offset) => multipleAt(scenarios, row, bad + offset));
    return amount * Math.max(0.1, sum(near) / near.length);
  });
  if (!covers) return gross;
  const badPd = (row: number): number =>
    normalCdf((normalQuantile(pd[row]) + 3 * Math.abs(model.loading[row])) / Math.max(0.1, model.residual[row]));
  const lgds = providerLgds(covers);
  const lgdOf = (provider: number): number => lgds.get(provider) ?? 0;
  const net = gross.map(
    (amount, row) =>
      amount * retainedShare(covers, row, (provider) => lgdOf(provider) && badPd(provider) * lgdOf(provider)),
  );
  gross.forEach((amount, row) => {
    for (const k of listAt(covers.byRow, row))
      if (covers.provider[k] >= 0)
        net[covers.provider[k]] += amount * covers.share[k] * lgdOf(covers.provider[k]) * badPd(row);
  });
  return net;
}
