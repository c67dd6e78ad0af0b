import { edgesWithin, integrate } from "../../foundation/numerics/calculus/quadrature.js";
import { normalCdf, normalDensity } from "../../foundation/numerics/special/normal.js";
import { classifyRows, listAt, sum, tabulate } from "../../foundation/numerics/vectors.js";
import { fieldError } from "../../foundation/validation/checks.js";
import { rowsByBorrower } from "../../parts/copula/borrowers.js";
import { factorModel, sharpnessOf, toThresholds } from "../../parts/copula/factorModel.js";
import { defaultSumVariance } from "../../parts/copula/lossVariance.js";
import { concentrationOf, exposureMoments, severityMoments } from "../../parts/severity/severity.js";
import type { Book } from "./book.js";

/** Whether Frye and Jacobs' model moves some LGD. With no factor left, as after a stress of them all, it moves none. */
export function lgdMoves({ pd, severity, copula, downturn }: Book): boolean {
  if (!downturn) return false;
  const { loading, degrees } = factorModel(copula, pd.length);
  const hasFactor = (i: number): boolean => loading[i] !== 0 || degrees !== undefined;
  return downturn.some((lgd, i) => lgd < 1 && pd[i] * severity.fixed[i] > 0 && hasFactor(i));
}

/** The book for a method that needs LGD to be independent of the factors. */
export function withIndependentLgd(book: Book, caller: string, instead: string): Book {
  if (lgdMoves(book)) {
    throw fieldError(
      "lgdModel",
      `${caller} needs LGDs that do not depend on the factors, but lgdModel is "frye-jacobs". Use ${instead}.`,
    );
  }
  return { ...book, downturn: undefined };
}

/** The mean over a standard normal factor of a function of one borrower's scores at some thresholds. */
function meanOverFactor(
  loading: number,
  residual: number,
  thresholds: readonly number[],
  f: (scoreOf: (threshold: number) => number) => number,
): number {
  const sharpness = sharpnessOf(residual);
  // A high loading makes each conditional PD a steep step, which a panel must not miss.
  const steps = loading < 0.9 ? [] : thresholds.flatMap((t) => [-8, 0, 8].map((k) => (t + k * residual) / loading));
  const integrand = (z: number): number => normalDensity(z) * f((threshold) => (threshold - loading * z) * sharpness);
  return integrate(integrand, edgesWithin(-38, 9, [-9, -3, 2, ...steps]), { relative: 1e-11, absolute: 1e-300 });
}

/**
 * The variance of the loss under Frye and Jacobs' model and a Gaussian copula. Given the factors, a row's PD q times its
 * LGD is the PD s of a safer name, so two borrowers covary as two such names do. Within a borrower, the mean product of
 * two rows' losses is the mean of s s' / q, with q that of the riskier row.
 */
export function downturnVariance(
  { pd, severity, copula }: Book,
  lgd: Float64Array,
  report: (fraction: number) => void,
): number {
  const model = factorModel(copula, pd.length);
  const [safer, moments] = [pd.map((p, i) => p * lgd[i]), severityMoments(severity)];
  const [threshold, saferThreshold] = [pd, safer].map((p) => toThresholds(p.slice(), undefined));
  const exposure = moments.mean.map((mean, i) => (mean > 0 ? mean / lgd[i] : 0));
  const meanGiven = (rows: readonly number[], f: Parameters<typeof meanOverFactor>[3]): number => {
    const thresholds = new Set(rows.flatMap((i) => [threshold[i], saferThreshold[i]]));
    return meanOverFactor(Math.abs(model.loading[rows[0]]), model.residual[rows[0]], [...thresholds], f);
  };
  /** The mean LGD given the factor, and the PD that goes with it. */
  const given = (i: number, scoreOf: (threshold: number) => number): [lgd: number, pd: number] => {
    const q = normalCdf(scoreOf(threshold[i]));
    return [q > 0 ? normalCdf(scoreOf(saferThreshold[i])) / q : 0, q];
  };

  const { first, place } = classifyRows([pd, lgd, model.loading]);
  const squaredLgd = first.map((i, k) =>
    meanGiven([i], (scoreOf) => {
      report((0.8 * k) / first.length);
      const [mean, q] = given(i, scoreOf);
      return q * mean * mean;
    }),
  );
  const own = tabulate(pd.length, (i) => {
    if (exposure[i] === 0) return 0;
    const { lgd: beta, ead } = severity.random[i] ?? {};
    const [square, spread] = [squaredLgd[place[i]], beta ? 1 / (concentrationOf(beta) + 1) : 0];
    const exposureSquare = exposure[i] ** 2 + (ead ? exposureMoments(ead)[1] : 0);
    return exposureSquare * (square + spread * (safer[i] - square)) - exposure[i] ** 2 * safer[i];
  });

  const lists = rowsByBorrower(model.borrower, pd);
  const shared = tabulate(lists.start.length - 1, (b) => {
    const rows = Array.from(listAt(lists, b));
    if (rows.length < 2) return 0;
    return meanGiven(rows, (scoreOf) => {
      let [total, riskier] = [0, 0];
      for (const i of rows) {
        const [mean, q] = given(i, scoreOf);
        total += 2 * riskier * exposure[i] * mean * q;
        riskier += exposure[i] * mean * normalCdf(-scoreOf(threshold[i]));
      }
      return total;
    });
  });
  const rest = (fraction: number): void => report(0.8 + 0.2 * fraction);
  return defaultSumVariance({ ...model, borrower: undefined }, safer, exposure, rest) + sum(own) + sum(shared);
}
