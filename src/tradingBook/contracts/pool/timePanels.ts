import type { Schedule } from "../terms/schedule.js";
import type { NameCohorts } from "./nameCohorts.js";

/** A pool's curves may have thousands of points between them. Only the largest jumps in hazard are worth a panel. */
const MAX_KINKS = 128;

export function kinksOf({ hazards, count }: NameCohorts, from: number, to: number): number[] {
  const jumps = new Map<number, number>();
  hazards.forEach(({ starts, rates }, k) => {
    for (let j = 1; j < starts.length && starts[j] < to; j++) {
      const jump = count[k] * Math.abs(rates[j] - rates[j - 1]);
      if (starts[j] > from && jump > 0) jumps.set(starts[j], (jumps.get(starts[j]) ?? 0) + jump);
    }
  });
  return [...jumps]
    .sort((a, b) => b[1] - a[1])
    .slice(0, MAX_KINKS)
    .map(([time]) => time);
}

/**
 * The edges of panels from `from` to the maturity, at most a quarter long. Toward the start and toward each jump in
 * hazard they halve until the first holds about one default. They halve up to `extra` more times where a name's PD is
 * rising fast against its own size, as it does from 0.
 */
export function timePanels(schedule: Schedule, cohorts: NameCohorts, from: number, extra: number): number[] {
  const { maturity } = schedule;
  const kinks = kinksOf(cohorts, from, maturity);
  const edges = [...kinks];
  for (let time = maturity - 0.25; time > from; time -= 0.25) edges.push(time);
  for (const start of [from, ...kinks]) {
    let [defaults, growth] = [0, 1];
    cohorts.hazards.forEach((hazard, k) => {
      const quarter = hazard.rateAt(start + 1e-12) / 4;
      defaults += cohorts.count[k] * quarter;
      if (quarter > 0) growth = Math.max(growth, quarter / hazard.integral(start));
    });
    const halvings = Math.log2(Math.max(1, defaults)) + Math.min(extra, Math.log2(growth));
    for (let k = 1; k <= halvings; k++) edges.push(start + Math.min(0.25, maturity - start) / 2 ** k);
  }
  return schedule.edges(from, edges);
}
