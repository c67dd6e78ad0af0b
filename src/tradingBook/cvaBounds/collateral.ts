import { checkObject, fieldError, refuse, show } from "../../foundation/validation/checks.js";
import { suggest } from "../../foundation/validation/keys.js";
import { entryOf } from "../../foundation/validation/paths.js";
import { checkCsa, collateralDue, type Csa } from "../exposure/cube.js";
import type { TradeBook } from "./tradeBook.js";

/** The option of the functions that take collateral agreements. */
export interface CollateralOptions {
  /**
   * By the id of the counterparty. An agreement secures each of that counterparty's netting sets on its own. A minimum
   * transfer is added to both thresholds.
   */
  readonly collateral?: Readonly<Record<string, Csa>>;
}

/** What we hold after a margin call at `value`, in money of that date. Below 0, the counterparty holds it. */
export function collateralFor(csa: Required<Csa>, value: number): number {
  const { threshold, ownThreshold, minimumTransfer, independentAmount } = csa;
  return collateralDue(value, threshold + minimumTransfer, ownThreshold + minimumTransfer) + independentAmount;
}

/** What the caller must be told about how the agreements were read. */
export function collateralNotes({ sets, counterparties }: TradeBook): string[] {
  const secured = sets.filter(({ csa }) => csa);
  const named = (parties: number[]): string => {
    const ids = [...new Set(parties)].map((party) => show(counterparties[party].id));
    return ids.slice(0, 5).join(", ") + (ids.length > 5 ? " and others" : "");
  };
  const seen = new Set<number>();
  const split = secured.map(({ party }) => party).filter((party) => seen.size === seen.add(party).size);
  const rounded = secured.filter(({ csa }) => csa?.minimumTransfer).map(({ party }) => party);
  return [
    split.length > 0 &&
      `The trades with ${named(split)} are in several netting sets, and each set has the agreement's amounts to itself. If one agreement secures them together, give them one nettingSet.`,
    rounded.length > 0 &&
      `minimumTransfer is added to both thresholds for ${named(rounded)}. That is the usual approximation, and does not follow each call.`,
  ].filter((note) => note !== false);
}

/** The book with each agreement on its counterparty's sets. */
export function withCollateral(book: TradeBook, { collateral = {} }: CollateralOptions): TradeBook {
  checkObject(collateral, "collateral");
  if (Symbol.iterator in collateral || collateral instanceof Promise)
    refuse("collateral", "a plain object of agreements by counterparty", collateral);
  const ids = book.counterparties.map(({ id }) => id);
  const [known, agreements] = [new Set(ids), new Map<string, Required<Csa>>()];
  for (const [id, terms] of Object.entries(collateral)) {
    if (!known.has(id)) {
      throw fieldError(
        entryOf("collateral", id),
        `collateral has the key ${show(id)}, but its keys must be the ids of counterparties of the trades. ${suggest(id, ids)}`.trim(),
      );
    }
    agreements.set(id, checkCsa(terms, entryOf("collateral", id)));
  }
  if (agreements.size > 0 && book.settlementPeriod > 0) {
    const hint = "Margin on unsettled protection is not modelled.";
    refuse("settlementPeriod", "0 when there is collateral", book.settlementPeriod, hint);
  }
  return { ...book, sets: book.sets.map((set) => ({ ...set, csa: agreements.get(ids[set.party]) })) };
}
