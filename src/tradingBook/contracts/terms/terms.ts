import { hashOf } from "../../../foundation/numerics/hash.js";
import { sum, tabulate, where } from "../../../foundation/numerics/vectors.js";
import { checkContract } from "./constructors.js";
import type { Contract, CustomContractOptions, PremiumSchedule, PremiumTerms, TrancheOptions } from "./contract.js";
import type { Market, NameFinder } from "./market.js";

/** A standard contract with its names looked up. A CDS is a first-to-default basket of one name. */
export interface StandardTerms {
  readonly kind: "basket" | "tranche";
  readonly names: Int32Array;
  /** What each name's default costs the pool, or pays if it is the basket's trigger. */
  readonly amounts: Float64Array;
  /** The notional outstanding at the start. */
  readonly notional: number;
  /** How many defaults, or for a tranche how much loss in money, pass before anything is paid. */
  readonly cushion: number;
  readonly maturity: number;
  readonly paymentsPerYear: number;
  /** For a tranche that recoveries reduce: what each name's default recovers, and how much passes before it is reduced. */
  readonly writeDown?: { readonly amounts: Float64Array; readonly cushion: number };
  /** In place of `paymentsPerYear`. */
  readonly schedule?: PremiumSchedule;
  readonly spread?: number;
}

export interface CustomTerms extends Omit<CustomContractOptions, "references"> {
  readonly kind: "custom";
  readonly names: Int32Array;
  /** Where the caller gave it, for messages. */
  readonly field: string;
}

export type Terms = StandardTerms | CustomTerms;

function premiumOf({
  maturity,
  spread,
  paymentsPerYear = 4,
  schedule,
}: PremiumTerms & Pick<TrancheOptions, "schedule">) {
  return { maturity, paymentsPerYear, ...(spread !== undefined && { spread }), ...(schedule && { schedule }) };
}

/** What is left of a validated tranche, after the defaults that have already used up its pool's two ends. */
export function trancheTermsOf(
  contract: TrancheOptions,
  poolField: string,
  { recovery }: Market,
  find: NameFinder,
): StandardTerms {
  const { pool, attachment, detachment, amortizing, defaulted = [] } = contract;
  const rowOf = (i: number): number => find(pool[i].id, `${poolField}[${i}]`);
  const past = new Map(defaulted.map((name) => [name.id, name.recovery]));
  const alive = where(pool.length, (i) => !past.has(pool[i].id));
  const [names, total] = [alive.map(rowOf), sum(pool.map(({ notional }) => notional))];
  const lost = sum(pool.map(({ id, notional }) => notional * (1 - (past.get(id) ?? 1))));
  const recovered = amortizing ? sum(pool.map(({ id, notional }) => notional * (past.get(id) ?? 0))) : 0;
  const [below, above] = [total * attachment - lost, total * (1 - detachment) - recovered];
  const left = total * (detachment - attachment) + Math.min(0, below) + Math.min(0, above);
  const share = (of: (recovery: number) => number): Float64Array =>
    tabulate(names.length, (i) => pool[alive[i]].notional * of(recovery[names[i]]));
  return {
    kind: "tranche",
    ...premiumOf(contract),
    names,
    amounts: share((each) => 1 - each),
    // Defaults that use a tranche up exactly must not leave it their rounding.
    notional: left > 1e-14 * (lost + recovered) ? left : 0,
    cushion: Math.max(0, below),
    ...(amortizing && { writeDown: { amounts: share((each) => each), cushion: Math.max(0, above) } }),
  };
}

export function termsOf(input: Contract, field: string, market: Market, find: NameFinder): Terms {
  const contract = checkContract(input, field);
  const rows = (ids: readonly string[], key: string): Int32Array =>
    Int32Array.from(ids, (id, i) => find(id, `${field}.${key}[${i}]`));
  if (contract.kind === "custom") {
    return {
      kind: "custom",
      names: rows(contract.references, "references"),
      maturity: contract.maturity,
      cashFlows: contract.cashFlows,
      field,
    };
  }
  if (contract.kind === "tranche") return trancheTermsOf(contract, `${field}.pool`, market, find);
  const names =
    contract.kind === "cds"
      ? Int32Array.of(find(contract.reference, `${field}.reference`))
      : rows(contract.pool, "pool");
  const amounts = tabulate(names.length, (i) => contract.notional * (1 - market.recovery[names[i]]));
  return {
    kind: "basket",
    names,
    amounts,
    notional: contract.notional,
    cushion: contract.kind === "cds" ? 0 : contract.rank - 1,
    ...premiumOf(contract),
  };
}

export function isSingleName(terms: Terms): terms is StandardTerms & { readonly kind: "basket" } {
  return terms.kind === "basket" && terms.names.length === 1;
}

/** Equal for contracts that differ at most in their spread, and so have the same legs. */
export function legsKey(terms: StandardTerms): string {
  return hashOf({ ...terms, spread: 0 });
}

/** Today's value of what the seller pays, and of a premium of 1 a year, in money. */
export interface Legs {
  readonly protectionLeg: number;
  readonly annuity: number;
}

export function legsLess(a: Legs, b: Legs): Legs {
  return { protectionLeg: a.protectionLeg - b.protectionLeg, annuity: a.annuity - b.annuity };
}

/** A contract of no notional is fair at any spread. */
export function parSpreadOf({ protectionLeg, annuity }: Legs): number {
  return annuity > 0 ? protectionLeg / annuity : 0;
}

/** To the buyer. */
export function valueOf(legs: Legs, spread: number | undefined): number {
  return spread === undefined ? 0 : legs.protectionLeg - spread * legs.annuity;
}
