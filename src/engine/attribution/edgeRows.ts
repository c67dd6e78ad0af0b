import { rowDot } from "../../foundation/numerics/linear/sparseRows.js";
import { normalDensity } from "../../foundation/numerics/special/normal.js";
import { quickNormalCdf } from "../../foundation/numerics/special/normalTable.js";
import { classifyRows, where } from "../../foundation/numerics/vectors.js";
import type { Draws } from "../../foundation/random/draws.js";
import { borrowerOf, type FactorState, sharpnessOf } from "../../parts/copula/factorModel.js";
import { type RandomParts, severityMoments } from "../../parts/severity/severity.js";
import { TiltedLoss } from "../../parts/severity/tilt.js";
import type { ModelledBook } from "../book/modelledBook.js";
import { type BatchSums, LOSS_FIGURE } from "./batchSums.js";
import type { PdSlopes } from "./ownDefault.js";
import { curvatureOf, inTail, sideOf, type Tail } from "./tailPaths.js";

/** What is summed for each row: four figures of its loss, and four of its density. */
const TOTALS = 8;
/** Rows with one law of LGD take their draws from a list of this many, which is drawn afresh for each batch. */
const DRAWS = 1024;

/**
 * Integrates out the defaults of modest borrowers with one row, on the paths where that can carry the loss across an edge of the
 * tail or of the window. It gives what {@link OwnDefault} would, in a loop that is several times as quick.
 */
export class EdgeRows {
  /** For each row in turn: its rounded reach, threshold, loading, sharpness, fixed amount and mean loss. */
  private readonly terms: Float64Array;
  private readonly totals: Float64Array;
  private readonly directions: Int32Array;
  private readonly borrowers: Int32Array;
  /** For each row, its law of LGD or -1. For each law: its draws so far in this batch, and how many were asked for. */
  private readonly lawOf: Int32Array;
  private readonly laws: { readonly law: TiltedLoss; drawn: number[]; asked: number }[];
  /** How many rows have any totals. */
  private touched = 0;

  /** `rows` are by falling reach. */
  constructor(
    private readonly book: ModelledBook,
    private readonly rows: Int32Array,
    reach: Float64Array,
    private readonly tail: Tail,
    private readonly slopes?: PdSlopes,
  ) {
    const { model, threshold, severity } = book;
    const { mean } = severityMoments(severity);
    [this.terms, this.totals] = [new Float64Array(6 * rows.length), new Float64Array(TOTALS * rows.length)];
    rows.forEach((row, k) =>
      this.terms.set(
        [
          reach[row],
          threshold[row],
          model.loading[row],
          sharpnessOf(model.residual[row]),
          severity.fixed[row],
          mean[row],
        ],
        6 * k,
      ),
    );
    [this.directions, this.borrowers] = [
      rows.map((row) => model.group[row]),
      rows.map((row) => borrowerOf(model, row)),
    ];
    const lgdOf = (k: number): RandomParts["lgd"] => severity.random[rows[k]]?.lgd;
    const random = where(severity.random.length && rows.length, (k) => lgdOf(k) !== undefined);
    const { first, place } = classifyRows(
      (["mean", "sd"] as const).map((key) => Float64Array.from(random, (k) => lgdOf(k)?.[key] ?? 0)),
    );
    this.lawOf = rows.map(() => -1);
    random.forEach((k, j) => (this.lawOf[k] = place[j]));
    this.laws = first.map((j) => ({ law: new TiltedLoss(1, { lgd: lgdOf(random[j]) }), drawn: [], asked: 0 }));
  }

  /** Whether any row can reach an edge from this far. */
  reaches(distance: number): boolean {
    return this.terms[0] >= distance;
  }

  private drawLgd(law: number, draws: Draws): number {
    const own = this.laws[law];
    if (own.asked < DRAWS) own.drawn[own.asked] = own.law.draw(draws, 0);
    return own.drawn[own.asked++ % DRAWS];
  }

  /** `lost` is what each borrower lost on the path, and the two weights are the path's over the tail's and the window's. */
  add(
    { drivers, scale }: FactorState,
    loss: number,
    distance: number,
    lost: Float64Array,
    tailWeight: number,
    windowWeight: number,
    draws: Draws,
  ): void {
    const { terms, totals, directions, borrowers, lawOf, tail, slopes } = this;
    const { from, to, above, lowest, highest } = tail;
    const cdf = quickNormalCdf();
    let direction = -1;
    let systematic = 0;
    let k = 0;
    for (; k < directions.length && terms[6 * k] >= distance; k++) {
      const own = lost[borrowers[k]];
      const rest = loss - own;
      // Beyond the window the size of a loss changes nothing, so its mean will do.
      const amount =
        lawOf[k] < 0 || rest > highest ? terms[6 * k + 5] : own || terms[6 * k + 4] * this.drawLgd(lawOf[k], draws);
      const total = rest + amount;
      if (total < lowest) continue;
      if (direction !== directions[k])
        systematic = rowDot(this.book.model.directions, (direction = directions[k]), drivers);
      const score = (terms[6 * k + 1] * scale - terms[6 * k + 2] * systematic) * terms[6 * k + 3];
      const mean = amount * cdf.at(score);
      const at = TOTALS * k;
      totals[at] += mean * tailWeight * inTail(tail, total);
      if (total <= highest) totals[at + 3] += mean * tailWeight * curvatureOf(tail, total);
      if (total >= from && total <= to) {
        totals[at + 1] += mean * windowWeight;
        if (tail.ends) totals[at + 2] += mean * windowWeight * sideOf(tail, total);
      }
      if (!slopes) continue;
      const density = normalDensity(score);
      const beyond = density * tailWeight * Math.max(0, total - Math.max(rest, above));
      const within = density * windowWeight * Math.max(0, Math.min(total, to) - Math.max(rest, from));
      totals[at + 4] += beyond * scale;
      totals[at + 5] += within * scale;
      totals[at + 6] += beyond * score;
      totals[at + 7] += within * score;
    }
    this.touched = Math.max(this.touched, k);
  }

  /** Gives the rows what the paths so far owe them, and starts afresh. */
  flush(sums: BatchSums): void {
    const { totals, rows, slopes } = this;
    for (let k = 0, at = 0; k < this.touched; k++, at += TOTALS) {
      const place = this.book.rows[rows[k]];
      sums.add(place, LOSS_FIGURE, totals[at], totals[at + 1], totals[at + 2], totals[at + 3]);
      slopes?.addTo(sums, place, rows[k], 1, totals, at + 4);
    }
    totals.fill(0, 0, TOTALS * this.touched);
    for (const law of this.laws) law.asked = 0;
    this.touched = 0;
  }
}
