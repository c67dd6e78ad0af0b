import { formatFixed, formatNumber, magnitudeOf } from "../../foundation/display/format.js";
import { displayedAsTable, type Rows } from "../../foundation/display/table.js";
import { sum } from "../../foundation/numerics/vectors.js";
import type { ProvisionInput } from "./options.js";
import type { Stage, StagingRule } from "./staging.js";

/** One loan's expected credit loss, in money, discounted and weighted over the scenarios. */
export interface LoanAllowance {
  /** Its `id`, or `#` and its index. */
  readonly id: string;
  /** The same in every scenario. */
  readonly stage: Stage;
  /** What placed it there. */
  readonly rule: StagingRule;
  /** Its balance in the first period. */
  readonly exposure: number;
  /** The loss from defaults within the next twelve months. */
  readonly twelveMonth: number;
  /** The loss from defaults at any time in its life. */
  readonly lifetime: number;
  /** Whichever of the two its stage and the standard call for. */
  readonly allowance: number;
  /** If `staging` tested it: its PD over the rest of its life, weighted over the scenarios, without prepayment. */
  readonly lifetimePd?: number;
  /** If `staging` tested it: the PD that was expected for those years at origination, given survival to today. */
  readonly originationPd?: number;
}

/** The loans of one stage. */
export interface StageTotal {
  /** How many they are. */
  readonly loans: number;
  /** The sum of their balances in the first period. */
  readonly exposure: number;
  /** The sum of their allowances. */
  readonly allowance: number;
}

/** The book in one scenario. */
export interface ScenarioLoss {
  /** As given. */
  readonly name: string;
  /** As given. */
  readonly weight: number;
  /** The allowance under this scenario's PDs, with every loan in the stage that the result gives it. */
  readonly total: number;
  /** The undiscounted loss from each coming year's defaults, whatever their stage. The first includes all of stage 3. */
  readonly byYear: number[];
}

/** The allowance for a book of loans, in money. It logs, and shows in a notebook, as a table by stage and scenario. */
export interface ExpectedCreditLoss {
  /** The sum of the loans' allowances, which is also the weighted mean of the scenarios' totals. */
  readonly total: number;
  /** In the order given. */
  readonly loans: LoanAllowance[];
  /** `byStage[2]` is stage 2. */
  readonly byStage: Record<Stage, StageTotal>;
  /** In the order given. */
  readonly scenarios: ScenarioLoss[];
  /** Inputs that were not used. */
  readonly notes: string[];
}

const STAGES = [1, 2, 3] as const;

function totalOf(loans: readonly LoanAllowance[], stage: Stage): StageTotal {
  const [exposures, allowances] = [new Float64Array(loans.length), new Float64Array(loans.length)];
  let count = 0;
  for (const loan of loans) {
    if (loan.stage !== stage) continue;
    exposures[count] = loan.exposure;
    allowances[count++] = loan.allowance;
  }
  return { loans: count, exposure: sum(exposures.subarray(0, count)), allowance: sum(allowances.subarray(0, count)) };
}

function tableOf({ total, loans, byStage, scenarios }: ExpectedCreditLoss): Rows {
  const whole = sum(STAGES.map((stage) => byStage[stage].exposure));
  const decimals = total > 0 ? Math.min(20, Math.max(0, 4 - magnitudeOf(total))) : 0;
  const row = (label: string, { loans: count, exposure, allowance }: StageTotal): string[] => [
    label,
    formatFixed(count, 0),
    formatFixed(exposure, decimals),
    formatFixed(allowance, decimals),
    exposure > 0 ? `${formatFixed((100 * allowance) / exposure, 2)}%` : "",
  ];
  const ofBook = (allowance: number): StageTotal => ({ loans: loans.length, exposure: whole, allowance });
  const labelOfScenario = ({ name, weight }: ScenarioLoss): string =>
    `${name}, weight ${formatNumber(100 * weight, 4)}%`;
  return [
    ["", "Loans", "Exposure", "Allowance", "Coverage"],
    ...STAGES.map((stage) => row(`Stage ${stage}`, byStage[stage])),
    row("Total", ofBook(total)),
    ...scenarios.map((scenario) => row(labelOfScenario(scenario), ofBook(scenario.total)).with(1, "").with(2, "")),
  ];
}

export function provisionResult(
  loans: LoanAllowance[],
  scenarios: ScenarioLoss[],
  { standard, notes }: ProvisionInput,
): ExpectedCreditLoss {
  const byStage = { 1: totalOf(loans, 1), 2: totalOf(loans, 2), 3: totalOf(loans, 3) };
  const result = { total: sum(STAGES.map((stage) => byStage[stage].allowance)), loans, byStage, scenarios, notes };
  const title = `Expected credit loss under ${standard === "cecl" ? "CECL" : "IFRS 9"}`;
  return displayedAsTable(result, title, () => tableOf(result), notes);
}
