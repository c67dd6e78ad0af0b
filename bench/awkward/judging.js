// How a figure with an interval is set against its right answer.
import { startCase } from "./choices.js";

/** A miss is gross beyond this many times the interval's reach on its side, which is about six standard errors. */
const GROSS = 3;
/** Nor is it gross within this share of the figure. */
const TRIFLING = 1e-3;

/**
 * A case whose intervals are counted in `tally`, by their `kind`. The truth is a number, or the two ends of a range of them.
 * `slack` is the accuracy that is stated for an exact figure, or that of the truth. `near` tells that a miss is known not to be gross.
 */
export function startJudgedCase(seed, tally = {}) {
  const study = startCase(seed);
  function holds(kind, figure, truth, slack, { notes, where = "", near = false } = {}) {
    const [{ value, interval }, [least, most = least]] = [figure, [truth].flat()];
    const reaches = (times, room) =>
      value + times * (interval[0] - value) - room <= most && value + times * (interval[1] - value) + room >= least;
    const noted = Boolean(figure.note || notes?.length);
    const counts = (tally[kind] ??= { figures: 0, held: 0, noted: 0 });
    counts.figures++;
    counts.held += reaches(1, slack);
    counts.noted += noted;
    if (
      !(interval[0] <= value && value <= interval[1]) ||
      !(noted || near || reaches(GROSS, Math.max(slack, TRIFLING * Math.abs(value))))
    )
      study.faults.push(`${kind}${where} is ${value} (${interval.join(" to ")}), against ${truth}`);
  }
  /** Records a fault unless a figure lies in a range, up to rounding. */
  function within(what, found, least, most, slack = 1e-9 * Math.max(Math.abs(least), Math.abs(found))) {
    if (!(found >= least - slack && found <= most + slack))
      study.faults.push(`${what} is ${found}, outside ${least} to ${most}`);
  }
  return { ...study, holds, within };
}
