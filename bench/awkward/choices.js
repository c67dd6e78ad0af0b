import { createRng } from "obligor";

/** Seeded choices, and a list of faults, for one case of the study. */
export function startCase(seed) {
  const [rng, faults] = [createRng(seed), []];
  return {
    faults,
    uniform: (from = 0, to = 1) => from + (to - from) * rng.uniform(),
    oneOf: (...choices) => choices[Math.floor(rng.uniform() * choices.length)],
    /** Records a fault unless the figure is within `allowed` of the truth. NaN never is. */
    near(what, found, truth, allowed) {
      if (!(Math.abs(found - truth) <= allowed)) faults.push(`${what} is ${found}, against ${truth} ± ${allowed}`);
    },
    /** Every input is valid, so an error is a fault too. */
    attempt(what, run) {
      try {
        run();
      } catch (error) {
        faults.push(`${what} threw ${error.name}: ${error.message}`);
      }
    },
  };
}
