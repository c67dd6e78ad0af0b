import { sharpnessOf } from "../../parts/copula/factorModel.js";
import { firstIndex } from "../../foundation/numerics/calculus/roots.js";
import { normalCdf } from "../../foundation/numerics/special/normal.js";
import { classify, classifyRows, listAt, type Lists } from "../../foundation/numerics/vectors.js";
import { type Severity, severityMoments } from "../../parts/severity/severity.js";
import { betaLaw, type Law, momentsOf, NO_LOSS, withShare } from "./lossLaws.js";

/** A borrower's rows default in order. This is the state in which the first `rows` have, and no more. */
export interface State extends Law {
  readonly rows: number;
  /** Given the factor z, this state or a later one has probability N(intercept - slope z). */
  readonly intercept: number;
  readonly mean: number;
  readonly variance: number;
}

/** Borrowers that are alike in every way. */
export interface Risk {
  /** Their numbers. */
  readonly members: number[];
  readonly slope: number;
  readonly states: readonly State[];
  /** The mean loss in the last state. */
  readonly size: number;
}

/** Rows on one Gaussian factor, as plain data. */
export interface OneFactorRows {
  readonly threshold: Float64Array;
  readonly loading: Float64Array;
  readonly residual: Float64Array;
  readonly severity: Severity;
  readonly borrower?: Int32Array;
}

/** The rows that are alike, and then the borrowers: each as its rows' kinds. */
function likeBorrowers({ threshold, loading, severity }: OneFactorRows, borrowers: Lists): number[][] {
  const law = (key: "mean" | "sd"): Float64Array => threshold.map((_, i) => severity.random[i]?.lgd?.[key] ?? 0);
  const { place } = classifyRows([
    threshold.map((x) => Math.min(x, 99)),
    loading,
    severity.fixed,
    law("mean"),
    law("sd"),
  ]);
  const { start, members } = borrowers;
  const kinds = classify(
    Array.from(start.subarray(1), (end, b) =>
      end - start[b] === 1
        ? place[members[start[b]]]
        : listAt(borrowers, b)
            .map((row) => place[row])
            .join(),
    ),
  );
  const lists = kinds.distinct.map((): number[] => []);
  kinds.place.forEach((kind, b) => lists[kind].push(b));
  return lists;
}

/** The points that the beta LGDs of a usual outcome have between them. A default that may come alone needs them all. */
export const POINTS = 2048;
const FEWEST_POINTS = 8;

/** A book's borrowers, from the smallest to the largest. One that can lose `large` gets all the points for itself. */
export function likeRisks(rows: OneFactorRows, borrowers: Lists, large = Infinity): Risk[] {
  const { threshold, loading, residual, severity } = rows;
  const { mean } = severityMoments(severity);
  const kinds = likeBorrowers(rows, borrowers)
    .map((members) => ({ members, own: listAt(borrowers, members[0]) }))
    .map((kind) => ({ ...kind, size: kind.own.reduce((total, row) => total + mean[row], 0) }))
    .sort((a, b) => a.size - b.size);
  const random = severity.random.length > 0 ? kinds.filter(({ own }) => own.some((row) => severity.random[row])) : [];
  // How many of them default at the median factor, from each one up. Names that seldom do cannot blur each other's points.
  const defaults = new Float64Array(random.length + 1);
  for (let k = random.length - 1; k >= 0; k--) {
    const { members, own } = random[k];
    const row = own.find((each) => severity.random[each] !== null) as number;
    defaults[k] = defaults[k + 1] + members.length * normalCdf(threshold[row] * sharpnessOf(residual[row]));
  }
  const shares = new Map<string, Law>();
  const shareOf = (lgd: { mean: number; sd: number }, points: number): Law => {
    const key = [lgd.mean, lgd.sd, points].join();
    return shares.get(key) ?? (shares.set(key, betaLaw(lgd, points)).get(key) as Law);
  };
  const risks = kinds.map(({ members, own, size }) => {
    const peers = Math.max(1, defaults[firstIndex(random.length, (k) => random[k].size > size / 2)]);
    const alone = own.reduce((total, row) => total + severity.fixed[row], 0) >= large;
    const points = alone ? POINTS : Math.max(FEWEST_POINTS, POINTS / 2 ** Math.floor(Math.log2(peers)));
    const [sharpness, states] = [sharpnessOf(residual[own[0]]), [] as State[]];
    let law = NO_LOSS;
    own.forEach((row, k) => {
      const lgd = severity.random[row]?.lgd;
      if (!lgd) law = { ...law, values: law.values.map((x) => x + severity.fixed[row]) };
      else
        law = withShare(
          law,
          shareOf(lgd, law.values.length > 1 ? Math.min(points, 512) : points),
          severity.fixed[row],
          2 * points,
        );
      if (threshold[own[k + 1]] === threshold[row]) return;
      const [stateMean, variance] = momentsOf(law);
      states.push({ ...law, rows: k + 1, intercept: threshold[row] * sharpness, mean: stateMean, variance });
    });
    // A row that is sure to default may have been given no loading.
    return { members, slope: loading[own[own.length - 1]] * sharpness, states, size: states[states.length - 1].mean };
  });
  // Rounding may have moved a beta loss's mean past its neighbour's.
  return risks.sort((a, b) => a.size - b.size);
}
