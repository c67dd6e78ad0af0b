// Ordinary code, which must compile. Each line under @ts-expect-error must not.
import * as obligor from "obligor";
import { readMatrix, readPortfolio, toCsv } from "obligor/csv";
import { createPool } from "obligor/parallel";
import { plotContributions, plotTailProbability } from "obligor/plot";

const copula = obligor.gaussianCopula({ correlation: 0.2 });
const run = { copula, paths: 1000, rng: obligor.createRng(1) };
const row = { pd: 0.01, ead: 100, lgd: 0.45 };
const curve = obligor.flatHazard(0.02);
const pool = createPool();

// Rows with fields of their own: as literals, of an interface, and of a class.
interface Facility extends obligor.Obligor {
  readonly desk: string;
}
class Mortgage {
  pd = 0.01;
  ead = 100;
  lgd = 0.2;
  postcode = "N1";
}
declare const facilities: Facility[];
export const losses = obligor.simulateLosses({ ...run, portfolio: [{ pd: 0.01, ead: 1, lgd: 1, desk: "Paris" }] });
obligor.simulateLosses({ ...run, portfolio: [...facilities, new Mortgage()] });
await pool.simulateLosses({ ...run, portfolio: [{ ...row, desk: "Paris" }], signal: AbortSignal.timeout(1000) });
obligor.createJob("simulateLosses", { ...run, portfolio: [{ ...row, desk: "Paris" }] });
obligor.exactExpectedLoss({ portfolio: [{ ...row, desk: "Paris" }] });
obligor.herfindahlIndex({ portfolio: [{ ...row, desk: "Paris" }] });
obligor.simulateSeasonedDefaults({ ...run, periods: 12, loans: [{ curve, ead: 1, lgd: 1, branch: 7 }] });
const firm = { assetValue: 100, volatility: 0.2, drift: 0 };
obligor.simulateAssetPaths({ ...run, horizon: 1, firms: [{ ...firm, ticker: "A" }] });
obligor.mertonPortfolio({ horizon: 1, firms: [{ ...firm, debt: 60, ead: 1, lgd: 1, ticker: "A" }] });
declare const transitions: obligor.TransitionMatrix;
const positions = [{ grade: "A", values: { A: 1, D: 0 } }];
obligor.simulateMigrationLosses({ ...run, transitions, positions: [{ grade: "A", values: [1, 0], isin: "X" }] });
// @ts-expect-error A row still needs its own fields.
obligor.simulateLosses({ ...run, portfolio: [{ pd: 0.01, ead: 1, desk: "Paris" }] });
// @ts-expect-error They keep their types.
obligor.simulateLosses({ ...run, portfolio: [{ ...row, pd: "1%" }] });
// @ts-expect-error Options take no others.
obligor.simulateLosses({ ...run, portfolio: [row], desk: "Paris" });

// Types made from a row's type keep its fields.
export const withPd = (rest: Omit<obligor.Obligor, "pd">): obligor.Obligor => ({ ...rest, pd: 0.01 });
export const firstPd = ({ portfolio }: obligor.SimulateLossesOptions): number => portfolio[0].pd;

// Records with different keys.
const portfolio = [row, row];
const weights = [{ DE: 2, Cars: 0.3 }, { FR: 1 }];
const weighted = obligor.gaussianCopula({ correlation: 0.2, weights, sectorCorrelation: 0.5 });
obligor.studentCopula({ correlation: 0.2, weights, sectorCorrelation: 0.5, degreesOfFreedom: 5 });
obligor.creditRiskPlusLosses({ portfolio, weights, sectorVariances: { DE: 1, Cars: 1, FR: 1 } });
export const weight: number = "weights" in weighted ? weighted.weights[0].DE : 0;
for (const scenario of [{ DE: -3 }, { FR: -2, Cars: -1 }]) {
  const stressed = obligor.stressPortfolio({ portfolio: facilities, copula: weighted, scenario });
  stressed.portfolio[0].desk satisfies string;
  obligor.simulateLosses({ ...run, ...stressed });
}
// @ts-expect-error A weight is a number.
obligor.gaussianCopula({ correlation: 0.2, weights: [{ DE: "2" }], sectorCorrelation: 0.5 });

// Groups are there if they were given.
const tail = { copula, level: 0.99, groups: ["a", "b"] };
export const contributions = obligor.riskContributions({ ...tail, portfolio, losses });
contributions.groups satisfies obligor.Contribution[];
obligor.exactContributions({ ...tail, portfolio }).groups satisfies obligor.Contribution[];
obligor.migrationContributions({ ...tail, positions, transitions, losses }).groups satisfies obligor.Contribution[];
(await pool.riskContributions({ ...tail, portfolio, losses })).groups satisfies obligor.Contribution[];
// @ts-expect-error None were given.
obligor.exactContributions({ portfolio, copula, level: 0.99 }).groups satisfies obligor.Contribution[];
const byLand = { ...tail, portfolio, groupings: { land: ["DE", "FR"] } };
obligor.exactContributions(byLand).groupings.land satisfies obligor.Contribution[];
obligor.riskSensitivities(byLand).groups satisfies obligor.Sensitivity[];
plotContributions(contributions, { of: "groups" });
toCsv(contributions.groups);

// Files.
const file = readPortfolio("");
obligor.gaussianCopula({ correlation: 0.2, sectors: ["CH", "EU"], sectorCorrelation: readMatrix("") });
obligor.gaussianCopula({ correlation: file.correlation ?? 0.2, borrowers: file.borrowers });
// @ts-expect-error A file may have no correlations.
obligor.gaussianCopula({ correlation: file.correlation });
obligor.exactContributions({ portfolio: file.portfolio, copula, level: 0.99, groups: file.sectors });
plotTailProbability({ plain: losses, exact: obligor.exactLosses({ portfolio, copula }) });
