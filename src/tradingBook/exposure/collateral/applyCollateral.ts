import { Progress, type ProgressOptions } from "../../../foundation/blocks/progress.js";
import { plainCopy, sum } from "../../../foundation/numerics/vectors.js";
import { checkRng, type Rng } from "../../../foundation/random/rng.js";
import { checkKeys } from "../../../foundation/validation/keys.js";
import { checkCsa, checkCube, collateralDue, type Csa, newCube, type ValueCube, valuesAt } from "../cube.js";
import { valuesBetweenDates } from "./bridge.js";

/** The options of {@link applyCollateral}. */
export interface ApplyCollateralOptions extends ProgressOptions {
  /** The netting set's values. */
  readonly cube: ValueCube;
  /** Its collateral agreement. On a discounted cube, the amounts are in today's money too. */
  readonly csa: Csa;
  /** Draws the values between the cube's dates. It is needed only with a margin period. */
  readonly rng?: Rng;
}

/** The collateral that we hold after a margin call at `value`, without the independent amount. */
function afterCall({ threshold, ownThreshold, minimumTransfer }: Required<Csa>, held: number, value: number): number {
  const due = collateralDue(value, threshold, ownThreshold);
  return Math.abs(due - held) >= minimumTransfer ? due : held;
}

/**
 * The cube of the value less the collateral held. The collateral at each date is that of a margin call one margin period
 * before it, or today if that is later. A value between two dates is drawn from a Brownian bridge, with the variance of
 * the cube's own step. If the cube has no value for `today`, the mean at its first date stands in for it.
 *
 * @throws {@link InputError} for a bad cube or agreement, or a margin period with no `rng`.
 * @example
 * ```ts
 * const cube = { times: [0.5, 1, 1.5], values: [[4, 25, -30]], today: 0 };
 * applyCollateral({ cube, csa: { threshold: 10 } }).values[0]; // [4, 10, -10]
 * ```
 */
export function applyCollateral(options: ApplyCollateralOptions): ValueCube {
  checkKeys(options, ["cube", "csa", "rng", "onProgress"], "applyCollateral");
  const [cube, csa] = [checkCube(options.cube), checkCsa(options.csa)];
  const [{ times, today }, { marginPeriod, independentAmount }, rng] = [cube, csa, options.rng as Rng];
  if (marginPeriod > 0 || rng !== undefined) checkRng(rng);

  const [paths, progress] = [cube.values.length, new Progress(times.length, options.onProgress)];
  const earlier = valuesBetweenDates(cube, today ?? sum(valuesAt(cube, 0)) / paths, rng);
  const heldToday = today === undefined ? 0 : afterCall(csa, 0, today);
  const held = new Float64Array(paths).fill(heldToday);
  const values = cube.values.map(plainCopy);
  times.forEach((time, j) => {
    const called = marginPeriod > 0 ? earlier(time - marginPeriod) : valuesAt(cube, j);
    for (let i = 0; i < paths; i++) {
      held[i] = afterCall(csa, held[i], called[i]);
      values[i][j] = values[i][j] - held[i] - independentAmount;
    }
    progress.step();
  });
  const left = today === undefined ? undefined : today - heldToday - independentAmount;
  return progress.finish(newCube({ ...cube, values, today: left }));
}
