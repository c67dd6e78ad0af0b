import { formatNumber } from "../../foundation/display/format.js";
import { orderStatistics } from "../../foundation/numerics/sorting/orderStatistics.js";
import { bivariateNormal } from "../../foundation/numerics/special/bivariateNormal.js";
import { normalCdf } from "../../foundation/numerics/special/normal.js";
import { normalQuantile } from "../../foundation/numerics/special/normalQuantile.js";
import { extent, sum, tabulate } from "../../foundation/numerics/vectors.js";
import { rowsByBorrower } from "../../parts/copula/borrowers.js";
import { type FactorModel, sharpnessOf } from "../../parts/copula/factorModel.js";
import type { SampledLosses } from "../../parts/lossMetrics/distribution.js";
import { isSpiky } from "../../parts/severity/lgdTilt.js";
import { concentrationOf, type Severity, severityMoments } from "../../parts/severity/severity.js";
import { SCORE_NODES, TiltedLoss } from "../../parts/severity/tilt.js";

/** Losses of about one size, so rare that a plain run meets them a few times or not at all. A gain is a negative one. */
export interface RareLoss {
  readonly loss: number;
  readonly probability: number;
  /** The row that adds most to that probability. */
  readonly label: string;
  /** Set if it takes other borrowers too. */
  readonly joint?: boolean;
}

interface Exposures {
  readonly pd: Float64Array;
  readonly severity: Severity;
  readonly model: Pick<FactorModel, "group" | "loading" | "residual" | "degrees" | "borrower">;
  /** Tells of each outcome that a row has beside default, such as a move to another grade. */
  readonly otherOutcomes?: (add: (row: number, loss: number, probability: number) => void) => void;
}

/** `row` has the largest part in a lump's probability, and that part is `largest`. */
interface Lump {
  loss: number;
  probability: number;
  row: number;
  largest: number;
}

/** With this many paths in a lump of the tail, the paths themselves show its weight and its skew. */
export const ENOUGH_HITS = 25;
/** Names with a correlation above this fail as a body, and not one by one. */
const STEEP = 0.5;

/** Gathers losses into lumps a quarter of an octave wide. */
class Lumps {
  private readonly bySize = new Map<number, Lump>();

  add(row: number, loss: number, probability: number): void {
    if (!(loss > 0 && probability > 0)) return;
    const key = Math.round(4 * Math.log2(loss));
    let lump = this.bySize.get(key);
    if (!lump) this.bySize.set(key, (lump = { loss, probability: 0, row, largest: 0 }));
    lump.probability += probability;
    lump.loss += (loss - lump.loss) * (probability / lump.probability);
    if (probability > lump.largest) [lump.row, lump.largest] = [row, probability];
  }

  /** Largest first: down to the size that a run meets often, and the others. */
  split(paths: number): [rare: Lump[], common: Lump[]] {
    const lumps = [...this.bySize.values()].sort((a, b) => b.loss - a.loss);
    let hits = 0;
    const rare = lumps.filter(({ probability }) => (hits += paths * probability) < ENOUGH_HITS);
    return [rare, lumps.slice(rare.length)];
  }
}

/** What one borrower can lose. */
function singleLosses({ pd, severity, model }: Exposures, mean: Float64Array): Lumps {
  const [lumps, { start, members }] = [new Lumps(), rowsByBorrower(model.borrower, pd)];
  for (let b = 0; b + 1 < start.length; b++) {
    for (let at = start[b], before = 0; at < start[b + 1]; before += mean[members[at++]]) {
      const row = members[at];
      const parts = severity.random[row];
      if (parts?.lgd && !parts.ead && isSpiky(parts.lgd) && (1 - parts.lgd.mean) * concentrationOf(parts.lgd) < 1) {
        // Such an LGD is nearly nothing or nearly all. One loss with its first two moments stands for the upper end.
        const ratio = 1 + (parts.lgd.sd / parts.lgd.mean) ** 2;
        lumps.add(row, before + mean[row] * ratio, pd[row] / ratio);
      } else if (parts && (parts.ead || (parts.lgd && isSpiky(parts.lgd)))) {
        const law = new TiltedLoss(severity.fixed[row], parts);
        for (const [score, probability] of SCORE_NODES)
          lumps.add(row, before + law.typicalAt(score), pd[row] * probability);
      } else lumps.add(row, before + mean[row], pd[row] - (at + 1 < start[b + 1] ? pd[members[at + 1]] : 0));
    }
  }
  return lumps;
}

/** Two of the largest losses that a run meets often. It may meet each a hundred times, and never both on one path. */
function addPair(joint: Lumps, common: readonly Lump[], { pd, model }: Exposures): void {
  const large = common.filter(({ loss }) => loss >= common[0].loss / 2);
  const chance = sum(large.map(({ probability }) => probability));
  if (!(chance > 0 && chance < 0.1)) return;
  const { row, largest } = large.reduce((most, lump) => (lump.largest > most.largest ? lump : most));
  // Student's mixing variable joins rare defaults about as much as this further correlation would.
  const own = Math.min(1, model.loading[row] ** 2);
  const correlation = model.degrees ? own + (2 * (1 - own)) / (model.degrees + 2) : own;
  const threshold = normalQuantile(pd[row]);
  const uplift = pd[row] < 1 ? bivariateNormal(threshold, threshold, correlation) / pd[row] / pd[row] : 1;
  const loss = (2 * sum(large.map((lump) => lump.loss * lump.probability))) / chance;
  joint.add(row, loss, Math.min(chance, (uplift * chance * (chance - largest)) / 2));
}

/** What the steep names of each direction lose together, when that direction is far out. */
function addClusters(joint: Lumps, { pd, model }: Exposures, mean: Float64Array): void {
  const { group, loading, residual } = model;
  const clusters = new Map<number, number[]>();
  pd.forEach((p, row) => {
    if (!(loading[row] ** 2 > STEEP && p > 0 && p < 1)) return;
    const key = 2 * group[row] + (loading[row] < 0 ? 1 : 0);
    if (!clusters.get(key)?.push(row)) clusters.set(key, [row]);
  });
  for (const rows of clusters.values()) {
    if (rows.length < 3) continue;
    const thresholds = rows.map((row) => normalQuantile(pd[row]));
    for (const [score, probability] of SCORE_NODES) {
      const parts = tabulate(rows.length, (k) => {
        const row = rows[k];
        return mean[row] * normalCdf((thresholds[k] + Math.abs(loading[row]) * score) * sharpnessOf(residual[row]));
      });
      joint.add(rows[parts.indexOf(extent(parts)[1])], sum(parts), probability);
    }
  }
}

/**
 * The large losses that a run will seldom meet: one borrower's, two large ones at once, and those of a cluster. After them come
 * the gains, of which the survival of a name that nearly always defaults is one.
 */
export function rareLossesOf(book: Exposures, paths: number, label: (row: number) => string): RareLoss[] {
  const [{ mean }, joint, gains] = [severityMoments(book.severity), new Lumps(), new Lumps()];
  const single = singleLosses(book, mean);
  book.pd.forEach((p, row) => gains.add(row, p > 0.5 ? mean[row] : -mean[row], Math.min(p, 1 - p)));
  book.otherOutcomes?.((row, loss, probability) => (loss > 0 ? single : gains).add(row, Math.abs(loss), probability));
  const [rare, common] = single.split(paths);
  addPair(joint, common, book);
  addClusters(joint, book, mean);
  const named = ({ loss, probability, row }: Lump): RareLoss => ({ loss, probability, label: label(row) });
  return [
    ...rare.map(named),
    ...joint.split(paths)[0].map((lump) => ({ ...named(lump), joint: true })),
    // Importance sampling has a tenth of its paths for them.
    ...gains.split(paths / 10)[0].map((lump) => named({ ...lump, loss: -lump.loss })),
  ];
}

/**
 * What plain paths may have missed. The sum of the excesses in the tail is compound Poisson. If the rare losses make it
 * so skewed that a usual interval fails, and carry weight in it, the result gets a note and its intervals allow for them.
 */
export function blindSpots(
  losses: Float64Array,
  rare: readonly RareLoss[],
  sure = 0,
): Pick<SampledLosses, "notes" | "unseen"> {
  const paths = losses.length;
  if (!rare.some(({ loss }) => loss > 0)) return {};
  const tail = Math.min(paths, Math.max(40, Math.ceil(paths / 1000)));
  const [edge, inner] = orderStatistics(losses, [paths - tail, paths - Math.ceil(tail / 4)]).map((loss) => loss - sure);
  const scale = (inner - edge) / Math.log(4);
  // The rest of the book is in a poor state when a name defaults, though seldom at the edge of its tail.
  const excessOf = ({ loss }: RareLoss): number => Math.max(0, loss - 0.75 * edge);
  const moment = (power: number): number[] => rare.map((each) => paths * each.probability * excessOf(each) ** power);
  const [first, second, third] = [1, 2, 3].map(moment);
  const ordinary = 2 * tail * scale * scale;
  if (!(sum(third) > 0.2 * (ordinary + sum(second)) ** 1.5 && sum(first) > 0.3 * Math.sqrt(ordinary))) return {};
  const { label, loss, probability, joint } = rare[first.indexOf(extent(first)[1])];
  const note =
    `${label}${joint ? " and names like it" : ""} can lose about ${formatNumber(loss, 3)} at once, which ${formatNumber(paths)} plain paths meet about ` +
    `${formatNumber(paths * probability, 2)} times: too few to measure its part in ES and in the means. Use ` +
    `importanceSampleLosses, or at least ${formatNumber(Number((ENOUGH_HITS / probability).toPrecision(2)))} paths.`;
  // To be safe, the allowance puts the rest of the book in a worse state, the more so the larger the loss.
  const restAt = (own: number): number => Math.min(2 * edge, Math.max(edge, own) / 4);
  return {
    notes: [note],
    unseen: rare
      .filter((each) => excessOf(each) > 0)
      .map((each) => ({ loss: sure + restAt(each.loss) + each.loss, probability: each.probability })),
  };
}
