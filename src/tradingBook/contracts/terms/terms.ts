import { hashOf } from "../../../foundation/numerics/hash.js";
import { sum, tabulate } from "../../../foundation/numerics/vectors.js";
import { checkContract } from "./constructors.js";
import type { Contract, CustomContractOptions, PremiumSchedule } from "./contract.js";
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
  /** For a CDS alone, in place of `paymentsPerYear`. */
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

export function termsOf(input: Contract, field: string, { recovery }: Market, find: NameFinder): Terms {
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
  const { maturity, spread, paymentsPerYear = 4 } = contract;
  const premium = { maturity, paymentsPerYear, ...(spread !== undefined && { spread }) };
  if (contract.kind === "tranche") {
    const { pool, attachment, detachment } = contract;
    const [names, total] = [
      rows(
        pool.map(({ id }) => id),
        "pool",
      ),
      sum(pool.map(({ notional }) => notional)),
    ];
    const amounts = tabulate(names.length, (i) => pool[i].notional * (1 - recovery[names[i]]));
    return {
      kind: "tranche",
      names,
      amounts,
      notional: total * (detachment - attachment),
      cushion: total * attachment,
      ...premium,
    };
  }
  const names =
    contract.kind === "cds"
      ? Int32Array.of(find(contract.reference, `${field}.reference`))
      : rows(contract.pool, "pool");
  const amounts = tabulate(names.length, (i) => contract.notional * (1 - recovery[names[i]]));
  return {
    kind: "basket",
    names,
    amounts,
    notional: contract.notional,
    cushion: contract.kind === "cds" ? 0 : contract.rank - 1,
    ...premium,
    ...(contract.kind === "cds" && contract.schedule && { schedule: contract.schedule }),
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

/** A contract of no notional is fair at any spread. */
export function parSpreadOf({ protectionLeg, annuity }: Legs): number {
  return annuity > 0 ? protectionLeg / annuity : 0;
}

/** To the buyer. */
export function valueOf(legs: Legs, spread: number | undefined): number {
  return spread === undefined ? 0 : legs.protectionLeg - spread * legs.annuity;
}
