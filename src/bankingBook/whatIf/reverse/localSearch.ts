import { findMinimum, type Objective } from "../../../foundation/numerics/calculus/minimum.js";
import { findRootNear } from "../../../foundation/numerics/calculus/roots.js";
import { dot, norm, rememberLast, unit } from "../../../foundation/numerics/vectors.js";
import { ConvergenceError } from "../../../foundation/validation/errors.js";
import { FAR, type LossSurface } from "./lossSurface.js";

/** A point at which the loss is the target, as a unit vector of the independent factors and a distance along it. */
export interface Crossing {
  readonly direction: Float64Array;
  readonly distance: number;
}

/** Two directions whose cosine is above this, about 2 degrees apart, lead to one answer. */
const SAME_DIRECTION = 0.9995;

export function isAlike(a: Float64Array, b: Float64Array): boolean {
  return dot(a, b) > SAME_DIRECTION * norm(a) * norm(b);
}

/** Some crossing of the target: on the ray through `start` if that has one, and otherwise uphill from `start`. */
export function reach(surface: LossSurface, target: number, start: Float64Array): Crossing | undefined {
  const along = (point: Float64Array): Crossing | undefined => {
    const direction = unit(point);
    const distance = surface.aim(direction).firstCrossing(target, FAR);
    return distance < Infinity ? { direction, distance } : undefined;
  };
  const depth: Objective = (point, gradient) => {
    gradient.set(
      surface
        .aim(point)
        .gradientAt(1)
        .map((x) => -x),
    );
    return -surface.valueAt(1);
  };
  const climb = { step: 0.5, tolerance: 1e-6, isDone: (_: Float64Array, value: number) => -value >= target };
  return along(start) ?? along(findMinimum(depth, start, climb).at);
}

/**
 * Turns a crossing's ray for as long as that brings it nearer. It leaves off on the way to one of the `known` answers,
 * and returns that.
 */
export function descend(surface: LossSurface, target: number, start: Crossing, known: readonly Crossing[]): Crossing {
  const residual = (surface.exact ? 2e-15 : 1e-11) * Math.abs(target);
  let [nearest, slope] = [start.distance * (1 + 1e-8), 1];
  const logDistance: Objective = (point, gradient) => {
    const [direction, length] = [unit(point), norm(point)];
    surface.aim(direction);
    const miss = rememberLast((distance) => surface.valueAt(distance) - target);
    if (miss(nearest) < -residual) return Infinity;
    nearest = findRootNear(miss, 0, nearest, { guess: nearest, slope, residual });
    const normal = surface.gradientAt(nearest);
    slope = dot(normal, direction);
    for (let j = 0; j < gradient.length; j++) gradient[j] = (direction[j] - normal[j] / slope) / length;
    return Math.log(nearest);
  };
  const met = (point: Float64Array): Crossing | undefined =>
    known.find(({ direction, distance }) => distance <= nearest * (1 + 1e-7) && isAlike(direction, point));
  const { at, settled } = findMinimum(logDistance, start.direction, {
    step: surface.exact ? 1e-3 : 0.15,
    tolerance: surface.exact ? 1e-10 : 1e-5,
    isDone: (point) => met(point) !== undefined,
  });
  if (!settled && surface.exact) throw new ConvergenceError("The search for the likeliest scenario did not converge.");
  const answer = met(at);
  if (answer) return answer;
  // Where some losses fall as others rise, the ray may have come to cross the target earlier too.
  const direction = unit(at);
  const first = surface.aim(direction).firstCrossing(target, nearest);
  if (first < 0.999 * nearest) return descend(surface, target, { direction, distance: first }, known);
  return { direction, distance: nearest };
}
