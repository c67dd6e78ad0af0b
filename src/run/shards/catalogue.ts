import * as analytic from "../../bankingBook/analytic/index.js";
import * as creditRiskPlus from "../../bankingBook/creditRiskPlus/index.js";
import * as exposure from "../../tradingBook/exposure/index.js";
import * as fitting from "../../bankingBook/fitting/index.js";
import * as merton from "../../bankingBook/merton/index.js";
import * as migration from "../../bankingBook/migration/index.js";
import * as portfolio from "../../bankingBook/portfolio/index.js";
import * as provisions from "../../bankingBook/provisions/index.js";
import * as whatIf from "../../bankingBook/whatIf/index.js";
import * as copula from "../../parts/copula/index.js";
import * as lossMetrics from "../../parts/lossMetrics/index.js";
import * as indexTranches from "../../tradingBook/indexTranches/index.js";
import * as contracts from "../../tradingBook/contracts/index.js";
import { type exactLosses, exactLossSimulation } from "../../bankingBook/analytic/exactLosses.js";
import {
  type exactContributions,
  exactContributionSimulation,
} from "../../bankingBook/contributions/exactContributions.js";
import {
  type migrationContributions,
  migrationContributionSimulation,
} from "../../bankingBook/contributions/migrationContributions.js";
import { contributionSimulation, type riskContributions } from "../../bankingBook/contributions/riskContributions.js";
import { type riskSensitivities, sensitivitySimulation } from "../../bankingBook/contributions/riskSensitivities.js";
import {
  type importanceSampleLosses,
  importanceSimulation,
} from "../../bankingBook/importanceSampling/importanceSampleLosses.js";
import { assetPathSimulation, type simulateAssetPaths } from "../../bankingBook/merton/assetPaths.js";
import { firmLossSimulation, type simulateFirmLosses } from "../../bankingBook/merton/firmLosses.js";
import {
  migrationSimulation,
  type simulateMigrationLosses,
} from "../../bankingBook/migration/simulateMigrationLosses.js";
import { lossSimulation, type simulateLosses } from "../../bankingBook/portfolio/simulateLosses.js";
import {
  seasoningSimulation,
  type simulateSeasonedDefaults,
} from "../../bankingBook/seasoning/simulateSeasonedDefaults.js";
import { changeSimulation, type explainChange } from "../../bankingBook/whatIf/change/explainChange.js";
import {
  type compareDeals,
  dealsSimulation,
  type incrementalRisk,
  incrementalSimulation,
} from "../../bankingBook/whatIf/deals/incrementalRisk.js";
import type { BlockRunner, Run, Simulation, SimulationOptions } from "../../foundation/blocks/simulation.js";
import { checkChoice } from "../../foundation/validation/keys.js";
import {
  priceSimulation,
  type simulateContractPrice,
} from "../../tradingBook/contracts/paths/simulateContractPrice.js";
import { type exactPnl, exactSimulation } from "../../tradingBook/cvaBounds/exactPnl.js";
import {
  boundsSimulation,
  type marginalPnlBounds,
  marginalSimulation,
  type pnlBounds,
} from "../../tradingBook/cvaBounds/pnlBounds.js";
import { type exposureProfile, exposureSimulation } from "../../tradingBook/cvaBounds/profile/exposureProfile.js";
import { type tradeCva, tradeCvaSimulation } from "../../tradingBook/cvaBounds/tradeCva.js";
import { type OnProgress, wholeCall } from "./calls/wholeCall.js";

/** Every simulation, by name. Each can run on threads, on a cluster, or in shards. */
export interface Simulations {
  /** A portfolio's losses. */
  simulateLosses: typeof simulateLosses;
  /** Their far tail. */
  importanceSampleLosses: typeof importanceSampleLosses;
  /** Who causes that tail. */
  riskContributions: typeof riskContributions;
  /** The loss distribution with no simulation. */
  exactLosses: typeof exactLosses;
  /** Contributions with no simulation. */
  exactContributions: typeof exactContributions;
  /** What would move the tail. */
  riskSensitivities: typeof riskSensitivities;
  /** What a deal adds. */
  incrementalRisk: typeof incrementalRisk;
  /** What each of several deals adds. */
  compareDeals: typeof compareDeals;
  /** Why capital moved between two dates. */
  explainChange: typeof explainChange;
  /** A rated book's mark-to-market losses. */
  simulateMigrationLosses: typeof simulateMigrationLosses;
  /** Who causes their tail. */
  migrationContributions: typeof migrationContributions;
  /** Loans through time. */
  simulateSeasonedDefaults: typeof simulateSeasonedDefaults;
  /** Firms' asset values. */
  simulateAssetPaths: typeof simulateAssetPaths;
  /** The losses that follow from those. */
  simulateFirmLosses: typeof simulateFirmLosses;
  /** A contract's price. */
  simulateContractPrice: typeof simulateContractPrice;
  /** Bounds on the P&L with counterparty risk. */
  pnlBounds: typeof pnlBounds;
  /** Their change from one more trade. */
  marginalPnlBounds: typeof marginalPnlBounds;
  /** What a counterparty would owe at each date. */
  exposureProfile: typeof exposureProfile;
  /** The P&L between those bounds. */
  exactPnl: typeof exactPnl;
  /** Its CVA and DVA, with collateral. */
  tradeCva: typeof tradeCva;
}

export type AnyOptions = Pick<SimulationOptions, "onProgress">;
export type AnySimulation = Simulation<AnyOptions, Run, unknown, unknown, object>;

export function catalogue(): Record<keyof Simulations, AnySimulation> {
  return {
    simulateLosses: lossSimulation,
    importanceSampleLosses: importanceSimulation,
    riskContributions: contributionSimulation,
    exactLosses: exactLossSimulation,
    exactContributions: exactContributionSimulation,
    riskSensitivities: sensitivitySimulation,
    incrementalRisk: incrementalSimulation,
    compareDeals: dealsSimulation,
    explainChange: changeSimulation,
    simulateMigrationLosses: migrationSimulation,
    migrationContributions: migrationContributionSimulation,
    simulateSeasonedDefaults: seasoningSimulation,
    simulateAssetPaths: assetPathSimulation,
    simulateFirmLosses: firmLossSimulation,
    simulateContractPrice: priceSimulation,
    pnlBounds: boundsSimulation,
    marginalPnlBounds: marginalSimulation,
    exposureProfile: exposureSimulation,
    exactPnl: exactSimulation,
    tradeCva: tradeCvaSimulation,
  };
}

export function simulationNamed(name: keyof Simulations): AnySimulation {
  const simulations = catalogue();
  return simulations[checkChoice(name, Object.keys(simulations) as (keyof Simulations)[], "simulation")];
}

/**
 * The functions that can take a second and have no blocks. A pool runs each whole on one worker. Any function whose
 * arguments and result are plain data can be added, and needs nothing but its line here.
 */
export function wholeCalls() {
  return {
    asrfExpectedShortfall: analytic.asrfExpectedShortfall,
    asrfValueAtRisk: analytic.asrfValueAtRisk,
    granularityAdjustment: analytic.granularityAdjustment,
    bootstrapDefaultCurve: contracts.bootstrapDefaultCurve,
    priceContract: contracts.priceContract,
    contractSensitivities: indexTranches.contractSensitivities,
    impliedCorrelations: indexTranches.impliedCorrelations,
    scaleCurvesToIndex: indexTranches.scaleCurvesToIndex,
    nearestCorrelation: copula.nearestCorrelation,
    creditRiskPlusLosses: creditRiskPlus.creditRiskPlusLosses,
    cva: exposure.cva,
    cvaRange: exposure.cvaRange,
    exposureMeasures: exposure.exposureMeasures,
    fitAssetCorrelation: fitting.fitAssetCorrelation,
    fitMerton: fitting.fitMerton,
    economicCapital: lossMetrics.economicCapital,
    expectedLoss: lossMetrics.expectedLoss,
    expectedShortfall: lossMetrics.expectedShortfall,
    lossHistogram: lossMetrics.lossHistogram,
    lossSummary: lossMetrics.lossSummary,
    tailProbability: lossMetrics.tailProbability,
    trancheLosses: lossMetrics.trancheLosses,
    unexpectedLoss: lossMetrics.unexpectedLoss,
    valueAtRisk: lossMetrics.valueAtRisk,
    mertonPortfolio: merton.mertonPortfolio,
    expectedMigrationLoss: migration.expectedMigrationLoss,
    exactUnexpectedLoss: portfolio.exactUnexpectedLoss,
    expectedCreditLoss: provisions.expectedCreditLoss,
    reverseStress: whatIf.reverseStress,
    stressPortfolio: whatIf.stressPortfolio,
  };
}

export type PoolFunction = keyof Simulations | keyof ReturnType<typeof wholeCalls>;

/** Only a whole call reports progress from within its block. */
type Steps = Omit<AnySimulation, "prepare"> & { prepare(plan: Run, onProgress?: OnProgress): BlockRunner<unknown> };

export function stepsOf(name: PoolFunction): Steps {
  const calls: Record<string, (...args: never[]) => unknown> = wholeCalls();
  return Object.hasOwn(calls, name) ? wholeCall(calls[name]) : simulationNamed(name as keyof Simulations);
}
