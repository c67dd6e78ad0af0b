import {
  checkId,
  checkIds,
  checkList,
  checkNumber,
  checkObject,
  checkOptional,
  FRACTION,
  isList,
  isObject,
  MONEY,
  refuse,
  wholeNumber,
} from "../../../foundation/validation/checks.js";
import { checkKeys, suggest } from "../../../foundation/validation/keys.js";
import { within } from "../../../foundation/validation/paths.js";
import { FREQUENCY, MATURITY } from "../../../parts/curves/times.js";
import type {
  CdsOptions,
  Contract,
  CustomContractOptions,
  NthToDefaultOptions,
  PremiumTerms,
  TrancheOptions,
} from "./contract.js";
import { checkSchedule } from "./premiumSchedule.js";

const PREMIUM_KEYS = ["maturity", "spread", "paymentsPerYear"];
const POOL_SYNONYMS = { reference: "pool", references: "pool", names: "pool" };

export function checkSpread(spread: unknown, field: string): number {
  if (typeof spread === "number" && spread >= 0 && spread < 5) return spread;
  const hint =
    typeof spread === "number" && spread >= 5
      ? `For ${spread} bp, write ${Number((spread / 1e4).toPrecision(12))}.`
      : "";
  return refuse(field, "a fraction a year, from 0 to below 5", spread, hint);
}

function checkPremium({ maturity, spread, paymentsPerYear = 4 }: PremiumTerms): PremiumTerms {
  return {
    maturity: checkNumber(maturity, MATURITY, "maturity"),
    ...(spread !== undefined && { spread: checkSpread(spread, "spread") }),
    paymentsPerYear: checkNumber(paymentsPerYear, FREQUENCY, "paymentsPerYear"),
  };
}

function checkScheduledPremium(options: PremiumTerms & Pick<CdsOptions, "schedule">): typeof options {
  const { paymentsPerYear, ...premium } = checkPremium(options);
  if (options.schedule === undefined) return { ...premium, paymentsPerYear };
  if (options.paymentsPerYear !== undefined) refuse("paymentsPerYear", "left out with a schedule", paymentsPerYear);
  return { ...premium, schedule: checkSchedule(options.schedule, premium.maturity) };
}

/**
 * A credit default swap. When the reference entity defaults, the buyer gets the notional times 1 less its recovery.
 *
 * @throws {@link InputError} for a bad term.
 * @example
 * ```ts
 * cds({ reference: "Acme", notional: 1e6, maturity: 5, spread: 0.0065 });
 * ```
 */
export function cds(options: CdsOptions): Extract<Contract, { kind: "cds" }> {
  checkKeys(options, ["reference", "notional", ...PREMIUM_KEYS, "schedule"], "cds");
  const [reference, notional] = [
    checkId(options.reference, "reference"),
    checkNumber(options.notional, MONEY, "notional"),
  ];
  return { kind: "cds", reference, notional, ...checkScheduledPremium(options) };
}

function checkDefaulted(
  defaulted: NonNullable<TrancheOptions["defaulted"]>,
  pool: readonly string[],
): typeof defaulted {
  if (!isList(defaulted)) refuse("defaulted", "a list of { id, recovery }", defaulted);
  const rows = Array.from(defaulted, (row, i) => {
    if (!isObject(row)) refuse(`defaulted[${i}]`, "an object of { id, recovery }", row);
    return { id: row.id, recovery: checkNumber(row.recovery, FRACTION, `defaulted[${i}].recovery`) };
  });
  const members = new Set(pool);
  checkIds(
    rows.map(({ id }) => id),
    (i) => `defaulted[${i}].id`,
  ).forEach((id, i) => {
    if (!members.has(id))
      refuse(`defaulted[${i}].id`, "in pool, which lists the names as they were at the start", id, suggest(id, pool));
  });
  if (rows.length === pool.length) refuse("defaulted", "a list that leaves a name of the pool alive", defaulted);
  return rows;
}

/**
 * A synthetic CDO tranche. The buyer gets the pool's losses between the attachment and the detachment as they occur.
 * The notional outstanding falls by those losses alone, and not by recoveries unless it is `amortizing`. For the
 * market's own terms and dates, see {@link standardTrancheContract}.
 *
 * @throws {@link InputError} for a bad term, or a name that is in the pool twice.
 * @example
 * ```ts
 * const pool = ["A", "B", "C"].map((id) => ({ id, notional: 1e6 }));
 * tranche({ pool, attachment: 0.1, detachment: 0.3, maturity: 5 });
 * ```
 */
export function tranche(options: TrancheOptions): Extract<Contract, { kind: "tranche" }> {
  const keys = ["pool", "attachment", "detachment", ...PREMIUM_KEYS, "schedule", "amortizing", "defaulted"];
  checkKeys(options, keys, "tranche", POOL_SYNONYMS);
  const pool = Array.from(checkList(options.pool, "pool", 10_000), (member, i) => {
    checkObject(member, `pool[${i}]`);
    return { id: member.id, notional: checkNumber(member.notional, MONEY, `pool[${i}].notional`) };
  });
  const ids = checkIds(
    pool.map(({ id }) => id),
    (i) => `pool[${i}].id`,
  );
  const attachment = checkNumber(options.attachment, FRACTION, "attachment");
  const detachment = checkNumber(options.detachment, FRACTION, "detachment");
  if (detachment <= attachment) refuse("detachment", `above the attachment, ${attachment}`, detachment);
  const { amortizing, defaulted } = options;
  checkOptional(amortizing, "boolean", "amortizing");
  return {
    kind: "tranche",
    pool,
    attachment,
    detachment,
    ...checkScheduledPremium(options),
    ...(amortizing && { amortizing }),
    ...(defaulted !== undefined && { defaulted: checkDefaulted(defaulted, ids) }),
  };
}

/**
 * An nth-to-default basket. At default number `rank`, the buyer gets the notional times 1 less that name's recovery,
 * and the contract ends.
 *
 * @throws {@link InputError} for a bad term, or a rank above the size of the pool.
 * @example
 * ```ts
 * nthToDefault({ pool: ["A", "B", "C"], rank: 2, notional: 1e6, maturity: 5 });
 * ```
 */
export function nthToDefault(options: NthToDefaultOptions): Extract<Contract, { kind: "nthToDefault" }> {
  checkKeys(options, ["pool", "rank", "notional", ...PREMIUM_KEYS], "nthToDefault", {
    ...POOL_SYNONYMS,
    n: "rank",
    nth: "rank",
  });
  const pool = checkIds(checkList(options.pool, "pool", 10_000), (i) => `pool[${i}]`);
  const [rank, notional] = [
    checkNumber(options.rank, wholeNumber(1, pool.length), "rank"),
    checkNumber(options.notional, MONEY, "notional"),
  ];
  return { kind: "nthToDefault", pool, rank, notional, ...checkPremium(options) };
}

/**
 * A contract of your own, defined by its cash flows along a path of default times. {@link simulateContractPrice} and
 * {@link pnlBounds} take it as they take any other. It holds a function, so it cannot be sent to a pool.
 *
 * @throws {@link InputError} for a bad term. A bad cash flow is refused when the simulation meets it.
 * @example
 * ```ts
 * // Pays 1,000,000 on default, for 50,000 now.
 * customContract({
 *   references: ["Acme"],
 *   maturity: 5,
 *   cashFlows: ([time]) => [{ time: 0, amount: -5e4 }, ...(time <= 5 ? [{ time, amount: 1e6, protection: true }] : [])],
 * });
 * ```
 */
export function customContract(options: CustomContractOptions): Extract<Contract, { kind: "custom" }> {
  checkKeys(options, ["references", "maturity", "cashFlows"], "customContract", {
    pool: "references",
    names: "references",
  });
  const { references, maturity, cashFlows } = options;
  if (!isList(references)) refuse("references", "a list of ids", references);
  if (typeof cashFlows !== "function") refuse("cashFlows", "a function", cashFlows);
  return {
    kind: "custom",
    references: checkIds(references, (i) => `references[${i}]`),
    maturity: checkNumber(maturity, MATURITY, "maturity"),
    cashFlows,
  };
}

/** Validates a contract afresh, as it may have come from JSON. */
export function checkContract(contract: Contract, field: string): Contract {
  const makers = { cds, tranche, nthToDefault, custom: customContract };
  if (!Object.hasOwn(makers, contract?.kind))
    refuse(field, "the result of cds, tranche, nthToDefault or customContract", contract);
  const { kind, ...options } = contract;
  return within(field, () => (makers[kind] as (options: object) => Contract)(options), `In ${field}: `);
}
