import { firstIndex } from "../../foundation/numerics/calculus/roots.js";
import { chiScale, chiScore } from "../../foundation/numerics/special/chiScale.js";
import { normalQuantile } from "../../foundation/numerics/special/normalQuantile.js";
import { studentQuantile } from "../../foundation/numerics/special/student.js";
import { dot, unit } from "../../foundation/numerics/vectors.js";
import type { Draws } from "../../foundation/random/draws.js";
import { inside } from "../../foundation/random/variates.js";
import { conditionOnLatent, type FactorState } from "../../parts/copula/factorModel.js";
import type { ModelledBook } from "../book/modelledBook.js";
import type { Batch, FactorSource } from "../paths/parts.js";
import { addAxis, alongAxis } from "./axes.js";
import type { Proposal } from "./proposal.js";

/** log(e^a + e^b). */
export function logSum(a: number, b: number): number {
  const most = Math.max(a, b);
  return Math.abs(most) === Infinity ? most : most + Math.log1p(Math.exp(-Math.abs(a - b)));
}

/** The kinds of part in a mixture, in their order. */
export const PLAIN = 0;
const SHIFT = 1;
const AXIS_SHIFT = 2;
export const FORCED = 3;

/** How one path's factors were drawn. */
interface Origin {
  kind: number;
  /** Which of the proposal's parts of that kind. */
  part: number;
  /** Student's scale S, and its normal score. */
  scale: number;
  mixing: number;
  /** For a forced default, the latent value of its row. */
  latent: number;
}

/**
 * Draws the factors from the proposal's mixture. One stratified uniform chooses both the part of the mixture and the
 * place along its shift, so each part gets its share of paths and spreads them evenly where it matters most.
 */
export class ShiftedFactors implements FactorSource {
  readonly state: FactorState = { factors: new Float64Array(0), drivers: new Float64Array(0), scale: 1.5 };
  /** Of the path in hand: the logs of the shifts' and the axis shifts' densities there, over the true density. */
  logShifts = 0;
  logAxisShifts = 0;
  private readonly origins: Origin[];
  private readonly shifts: Float64Array[];
  private readonly axes: Float64Array[];
  /** Where each part's share ends, and the log of its share less half its squared shift. */
  private readonly ends: Float64Array;
  private readonly offsets: Float64Array;
  private readonly exponents: Float64Array;

  constructor(
    private readonly book: ModelledBook,
    private readonly proposal: Proposal,
    private readonly batch: Batch,
  ) {
    const { plainShare, shifts, shares, axisShifts, forcedDefaults } = proposal;
    this.origins = Array.from({ length: batch.size }, () => ({
      kind: 0,
      part: 0,
      scale: 1.5,
      mixing: 0.5,
      latent: 0.5,
    }));
    this.shifts = shifts.map((shift) => Float64Array.from(shift));
    this.axes = this.shifts.map(unit);
    let reached = 0;
    this.ends = Float64Array.from(
      [plainShare].concat(
        shares,
        [...axisShifts, ...forcedDefaults].map(({ share }) => share),
      ),
      (share) => (reached += share),
    );
    this.offsets = Float64Array.from([
      ...shifts.map((shift, k) => Math.log(shares[k]) - dot(shift, shift) / 2),
      ...axisShifts.map(({ shift, mixing, share }) => Math.log(share) - (shift * shift + mixing * mixing) / 2),
    ]);
    this.exponents = new Float64Array(axisShifts.length);
  }

  /** Turns standard normal factors into those of one path. */
  private place(origin: Origin, factors: Float64Array, draws: Draws, path: number): void {
    const { ends, shifts, axes } = this;
    const { axisShifts, forcedDefaults, strata } = this.proposal;
    const { model, pd } = this.book;
    const { degrees } = model;
    const uniform = ((path % strata) + draws.uniform()) / strata;
    const index = firstIndex(ends.length - 1, (k) => ends[k] > uniform);
    const from = index > 0 ? ends[index - 1] : 0;
    const within = inside((uniform - from) / (ends[index] - from));
    origin.kind =
      index === 0
        ? PLAIN
        : index <= shifts.length
          ? SHIFT
          : index <= shifts.length + axisShifts.length
            ? AXIS_SHIFT
            : FORCED;
    origin.part =
      Math.max(0, index - 1) -
      (origin.kind >= AXIS_SHIFT ? shifts.length : 0) -
      (origin.kind === FORCED ? axisShifts.length : 0);
    if (origin.kind === FORCED) {
      const { row, shift } = forcedDefaults[origin.part];
      shift?.forEach((mean, j) => (factors[j] += mean));
      if (model.custom) return void Object.assign(origin, { scale: 1, mixing: 0 });
      origin.latent = studentQuantile(within * pd[row], degrees);
      origin.scale = conditionOnLatent(model, factors, row, origin.latent, draws.normal(), draws);
      origin.mixing = degrees === undefined ? 0 : chiScore(origin.scale, degrees);
      return;
    }
    const along = normalQuantile(within);
    let mixing = degrees === undefined ? 0 : draws.normal();
    if (origin.kind === AXIS_SHIFT) {
      const line = axisShifts[origin.part];
      const distance = Math.hypot(line.shift, line.mixing);
      const stretch =
        1 + (along - (line.shift * alongAxis(model, line.axis, factors) + line.mixing * mixing) / distance) / distance;
      addAxis(model, line.axis, stretch * line.shift, factors);
      mixing += stretch * line.mixing;
    } else {
      const axis = axes[origin.part];
      const shift = shifts[origin.part];
      const shifted = origin.kind === SHIFT ? 1 : 0;
      const last = factors.length;
      const change = along - dot(factors, axis) - (degrees === undefined ? 0 : mixing * axis[last]);
      for (let j = 0; j < last; j++) factors[j] += change * axis[j] + shifted * shift[j];
      if (degrees !== undefined) mixing += change * axis[last] + shifted * shift[last];
    }
    origin.mixing = mixing;
    origin.scale = degrees === undefined ? 1 : chiScale(mixing, degrees);
  }

  /** How the last path's factors were drawn. */
  get origin(): Readonly<Origin> {
    return this.origins[this.batch.current];
  }

  next(draws: Draws, path: number): void {
    const { batch, origins, shifts, offsets, exponents } = this;
    const { axisShifts } = this.proposal;
    if (!batch.advance(draws)) {
      batch.fill(draws, batch.size);
      for (let k = 0; k < batch.size; k++) this.place(origins[k], batch.factors[k], draws, path + k);
      batch.mix(batch.size);
    }
    const { mixing, scale } = origins[batch.current];
    const factors = (this.state.factors = batch.factors[batch.current]);
    const drivers = (this.state.drivers = batch.drivers[batch.current]);
    this.state.scale = scale;
    this.logShifts = -Infinity;
    for (let k = 0; k < shifts.length; k++) {
      this.logShifts = logSum(
        this.logShifts,
        offsets[k] + dot(factors, shifts[k]) + (mixing && mixing * shifts[k][factors.length]),
      );
    }
    let [most, total] = [-Infinity, 0];
    for (let k = 0; k < axisShifts.length; k++) {
      const { axis } = axisShifts[k];
      let value = 0;
      for (let j = 0; j < axis.length; j++) value += axis[j].weight * drivers[axis[j].driver];
      exponents[k] = offsets[shifts.length + k] + axisShifts[k].shift * value + axisShifts[k].mixing * mixing;
      most = Math.max(most, exponents[k]);
    }
    for (let k = 0; k < axisShifts.length; k++) total += Math.exp(exponents[k] - most);
    this.logAxisShifts = axisShifts.length > 0 ? most + Math.log(total) : -Infinity;
  }
}
