import type { BlockRunner } from "../../../foundation/blocks/simulation.js";
import { normalQuantile } from "../../../foundation/numerics/special/normalQuantile.js";
import type { Draws } from "../../../foundation/random/draws.js";
import { inside } from "../../../foundation/random/variates.js";
import type { DefaultTimes } from "../../contracts/paths/defaultTimes.js";
import { CloseOuts } from "../closeOuts.js";
import { defaultTimesFor, GOLDEN } from "../paths.js";
import { MAX_STRIDE } from "../plan.js";
import { ReplacementValue } from "../replacement/replacementValue.js";
import { type CloseOutSet, SAME_TIME } from "../tradeBook.js";
import { pdsOf, type ProfilePart, type ProfilePlan, slotsPerPoint } from "./profilePlan.js";

/** Adds the current path's close-outs at a time to a point's sums, and returns its exposure if that is known. */
type Reader = (sums: Float64Array, time: number, turn: number, draws: Draws) => number;

function nestedReader(plan: ProfilePlan, path: DefaultTimes): Reader {
  const closeOuts = new CloseOuts(plan, path);
  return (sums, time, turn, draws) => {
    for (let set = 0; set < plan.sets.length; set++) closeOuts.addAt(sums, set, 0, time, 1, turn, draws);
    return 0;
  };
}

function exactReader(
  plan: ProfilePlan,
  sets: readonly CloseOutSet[],
  path: DefaultTimes,
  loadings: Float64Array,
): Reader {
  const values = sets.map((set) => new ReplacementValue(plan, set, loadings, true));
  return (sums, time) => {
    // The default time that a path makes of the counterparty's latent value can miss the date by rounding.
    const theirs = path.time[plan.counterparties[0].name];
    const now = (theirs < time * (1 + 1e-7) ? Math.max(time, theirs) : time) + SAME_TIME;
    let exposure = 0;
    for (let k = 0; k < sets.length; k++) {
      if (now >= sets[k].maturity) continue;
      const owed = Math.max(0, values[k].at(path, now) - values[k].collateralAt(path, now, theirs));
      exposure += owed;
      if (k < plan.sets.length) sums[0] += owed;
    }
    return exposure;
  };
}

/** Each point has paths of its own, drawn given what has become of the counterparty. */
export function profilePaths(plan: ProfilePlan): BlockRunner<ProfilePart> {
  const { times, self, replicate, counterparties, loadings, potential } = plan;
  const sets = [...plan.sets, ...(potential?.solved ?? [])];
  const path = defaultTimesFor({ ...plan, sets });
  const read = loadings ? exactReader(plan, sets, path, loadings) : nestedReader(plan, path);
  const [pds, points, slots] = [pdsOf(plan, times), 2 * times.length, slotsPerPoint(plan)];
  return (draws, firstPath, paths) => {
    const kept = Math.max(0, Math.min(paths, (potential?.paths ?? 0) - firstPath));
    const block = new Float64Array(Math.ceil(paths / replicate) * points * slots);
    const exposures = new Float64Array(points * kept);
    for (let point = 0; point < points && sets.length > 0; point++) {
      const [time, pd] = [times[point >> 1], pds[point >> 1]];
      for (let first = 0; first < paths; first += replicate) {
        const size = Math.min(replicate, paths - first);
        const sums = block.subarray(((first / replicate) * points + point) * slots);
        const [shift, offset] = [draws.uniform(), Math.floor(MAX_STRIDE * draws.uniform())];
        for (let k = 0; k < size; k++) {
          const uniform = point % 2 === 0 ? pd : inside(pd + ((1 - pd) * (k + draws.uniform())) / size);
          path.drawGiven(draws, counterparties[0].name, uniform, normalQuantile(inside((shift + k * GOLDEN) % 1)));
          if (self && path.time[self.name] < time - SAME_TIME) continue;
          const exposure = read(sums, time, k + offset, draws);
          if (first + k < kept) exposures[point * kept + first + k] = exposure;
        }
      }
    }
    return { sums: block, exposures };
  };
}
