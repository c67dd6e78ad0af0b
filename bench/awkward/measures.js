// Checks of a loss distribution and of its contributions, for books of defaults and of rating moves alike.
import { expectedLoss, expectedShortfall, tailProbability, unexpectedLoss, valueAtRisk } from "obligor";
import { total } from "./enumeration.js";

/** The accuracy of the enumeration, as a share of a figure. */
export const ENUMERATED = 2e-5;

/** VaR moves in jumps, so any miss looks gross. It is not, if the tail's probability at the true one is close to the level's. */
function isNearStep(losses, level, found, [least, most], slack) {
  const beside = found > most ? most + slack : least - Math.max(slack, 1e-9 * Math.abs(least));
  const { value, standardError } = tailProbability(losses, beside);
  return Math.abs(value - (1 - level)) <= 6 * standardError;
}

/** `truth` has whichever measures are known, to its `accuracy`. `range` holds every loss. */
export function checkMeasures({ holds, within }, engine, losses, { level, truth, range }) {
  const exact = losses.kind === "exact";
  const [quantile, shortfall] = [valueAtRisk(losses, level), expectedShortfall(losses, level)];
  const accuracy = (exact ? 1e-3 : 0) + truth.accuracy;
  const known = [
    ["EL", expectedLoss(losses), truth.mean, ENUMERATED * (truth.size ?? truth.mean)],
    [
      "UL",
      unexpectedLoss(losses),
      truth.deviation,
      accuracy * truth.deviation + (exact ? 1e-3 : 1e-7) * Math.abs(truth.mean),
    ],
    ["VaR", quantile, truth.valueAtRisk, accuracy * Math.abs(quantile.value)],
    ["ES", shortfall, truth.shortfall, accuracy * Math.abs(truth.shortfall)],
  ];
  for (const [name, figure, right, slack] of known) {
    if (right === undefined) continue;
    const near = name === "VaR" && !exact && isNearStep(losses, level, quantile.value, right, slack);
    holds(`${engine}: ${name}`, figure, right, slack, { notes: losses.notes, near });
  }
  within(`${engine}: VaR`, quantile.value, ...range, (exact ? 1e-3 : 1e-9) * Math.abs(quantile.value));
  within(`${engine}: ES`, shortfall.value, quantile.value, range[1], (exact ? 1e-3 : 1e-9) * Math.abs(shortfall.value));
}

export const groupingsOf = (rows) => ({ parity: rows.map((_, i) => i % 2), whole: rows.map(() => "all") });

/** Contributions sum to their totals and to their groups, stay possible, and match the truth. */
export function checkContributions(study, engine, result, { truth, ranges }) {
  const { obligors, groupings, notes } = result;
  const size = total(
    obligors.map(
      ({ expectedShortfall, valueAtRisk }) => Math.abs(expectedShortfall.value) + Math.abs(valueAtRisk.value),
    ),
  );
  for (const measure of ["expectedShortfall", "valueAtRisk"]) {
    const parts = obligors.map((row) => row[measure].value);
    study.near(
      `${engine}: the sum of ${measure}`,
      total(parts),
      result[measure].value,
      1e-8 * size + 1e-15 * total(obligors.map((row) => Math.abs(row.expectedLoss.value))),
    );
    study.near(
      `${engine}: the even rows' ${measure}`,
      groupings.parity[0][measure].value,
      total(parts.filter((_, i) => i % 2 === 0)),
      1e-8 * size,
    );
    const slack = (i) => 1e-9 * size + (engine.startsWith("exact") ? 1e-3 * ranges[i][1] : 0);
    parts.forEach((part, i) => study.within(`${engine}: ${measure} of row ${i}`, part, ...ranges[i], slack(i)));
  }
  obligors.forEach(({ expectedShortfall, expectedLoss }, i) => {
    const where = ` of row ${i}`;
    const slack =
      (engine.startsWith("exact") ? 2e-3 : truth.parts && truth.accuracy * 2) *
      Math.max(size / 2, Math.abs(truth.shortfall));
    if (truth.parts) study.holds(`${engine}: ES`, expectedShortfall, truth.parts[i], slack, { notes, where });
    if (truth.means)
      study.near(
        `${engine}: EL${where}`,
        expectedLoss.value,
        truth.means[i],
        1e-4 * Math.abs(truth.means[i]) + 1e-10 * Math.min(1e15, ranges[i][1] - ranges[i][0]),
      );
  });
}
