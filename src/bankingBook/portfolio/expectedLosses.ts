import { integrate } from "../../foundation/numerics/calculus/quadrature.js";
import { bivariateAt, bivariateNormal } from "../../foundation/numerics/special/bivariateNormal.js";
import { chiScale } from "../../foundation/numerics/special/chiScale.js";
import { normalCdf, normalDensity } from "../../foundation/numerics/special/normal.js";
import { normalQuantile } from "../../foundation/numerics/special/normalQuantile.js";
import { pick, remembered, sum, tabulate } from "../../foundation/numerics/vectors.js";
import { cosinesWith, factorModel, systematicAt, toThresholds } from "../../parts/copula/factorModel.js";
import type { RandomExposure } from "../../parts/severity/obligor.js";
import { exposureMoments, meanLgd, severityMoments } from "../../parts/severity/severity.js";
import type { Book } from "./book.js";
import { leadingFactor, rankedScenarios } from "./modelledBook.js";

/** The mean of a function of Student's scale S, which is 1 under the Gaussian copula. */
function meanOverScale(degrees: number | undefined, f: (scale: number) => number, size: number): number {
  if (degrees === undefined) return f(1);
  const given = (score: number): number => normalDensity(score) * f(chiScale(score, degrees));
  return integrate(given, [-12, -6, -3, 0, 3, 9], { relative: 1e-9, absolute: 1e-12 * size });
}

/**
 * Each row's expected loss. Under Frye and Jacobs' model a default that loses is like the default of a safer name, so
 * `chance` is that of the event by which a row's exposure is multiplied. `wrongWay` acts on the rows in `tied`.
 */
export function expectedLosses(book: Omit<Book, "copula"> & Partial<Book>, tied = book.scenarioRows): Float64Array {
  const { pd, severity, copula, downturn, wrongWay, protection, providers } = book;
  const { mean } = severityMoments(severity);
  const losses = pd.map((p, i) => p * mean[i]);
  if (!copula || !(wrongWay || protection)) return losses;
  const model = factorModel(copula, pd.length);
  const chance = downturn ? pd.map((p, i) => p * downturn[i]) : pd;
  const [{ degrees, group, loading }, threshold] = [model, toThresholds(chance.slice(), model.degrees)];

  if (wrongWay) {
    const [order, cosines] = [rankedScenarios(book), systematicAt(model, leadingFactor(model, pd, severity))];
    // The scores above which each scenario or a worse one is drawn.
    const scores = tabulate(order.length, (rank) => normalQuantile(rank / order.length));
    for (const i of tied.filter((row) => losses[row] > 0)) {
      const ead = severity.random[i]?.ead as Extract<RandomExposure, { samples: unknown }>;
      const [joint, exposure] = [
        bivariateAt(wrongWay * loading[i] * cosines[group[i]]),
        pick(ead.samples, order).map((x) => Math.max(0, x)),
      ];
      const given = (scale: number): number => {
        const x = Math.min(40, threshold[i] * scale);
        return sum(
          exposure.map((value, rank) =>
            rank === 0 ? value * normalCdf(x) : (value - exposure[rank - 1]) * joint(-scores[rank], x),
          ),
        );
      };
      const [average] = exposureMoments(ead);
      losses[i] *= meanOverScale(degrees, given, average * chance[i]) / (average * chance[i]);
    }
  }

  const [gross, lgds] = [losses.slice(), new Map(providers?.map(({ row, lgd }) => [row, meanLgd(lgd)]))];
  const cosinesOf = remembered((direction) => cosinesWith(model, direction));
  for (const { row, provider, share } of protection ?? []) {
    if (gross[row] === 0) continue;
    const correlation = Math.max(
      -1,
      Math.min(1, loading[row] * loading[provider] * cosinesOf(group[provider])[group[row]]),
    );
    const given = (scale: number): number =>
      bivariateNormal(threshold[row] * scale, threshold[provider] * scale, correlation);
    const both = chance[provider] > 0 ? meanOverScale(degrees, given, chance[row] * chance[provider]) : 0;
    losses[row] -= gross[row] * share * (1 - ((downturn ? 1 : (lgds.get(provider) ?? 0)) * both) / chance[row]);
  }
  return losses.map((loss) => Math.max(0, loss));
}
