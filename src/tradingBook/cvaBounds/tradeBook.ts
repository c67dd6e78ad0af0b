import { checkRunOptions, SIMULATION_KEYS } from "../../foundation/blocks/simulation.js";
import { classify } from "../../foundation/numerics/vectors.js";
import {
  checkId,
  checkList,
  checkNumber,
  checkObject,
  fieldError,
  FRACTION,
  isList,
  refuse,
  type Rule,
  show,
  wholeNumber,
} from "../../foundation/validation/checks.js";
import { checkChoice, checkKeys, checkKeysOf, checkRow } from "../../foundation/validation/keys.js";
import { entryOf, keyStep } from "../../foundation/validation/paths.js";
import { unmodelledFieldsNote } from "../../foundation/validation/unmodelledFields.js";
import { elliptical } from "../../parts/copula/copula.js";
import { checkMarket, type Market, MARKET_KEYS } from "../contracts/terms/market.js";
import { type Terms, termsOf } from "../contracts/terms/terms.js";
import type { Csa } from "../exposure/cube.js";
import { checkedCustom } from "./customCheck.js";
import type { PnlOptions, Trade, VarianceReduction } from "./options.js";

/** A counterparty, or ourselves. */
export interface Party {
  readonly id: string;
  readonly name: number;
  /** When this party defaults, the fractions paid of what we are owed and of what we owe. */
  readonly received: number;
  readonly paid: number;
}

export interface Position {
  readonly terms: Terms;
  /** 1 if we buy protection, and -1 if we sell it. */
  readonly sign: number;
  /** Its place in `counterparties`. */
  readonly party: number;
  /** False if its risk-free value is on both sides of a difference, and so cancels. */
  readonly counted: boolean;
}

/** Trades that are closed out as one amount: a netting set, or a trade alone. */
export interface CloseOutSet {
  readonly positions: readonly number[];
  readonly party: number;
  readonly maturity: number;
  /** 1, or -1 for the set as it stood before a marginal trade. */
  readonly weight: number;
  readonly csa?: Required<Csa>;
}

export interface TradeBook {
  readonly market: Market;
  readonly positions: readonly Position[];
  readonly sets: readonly CloseOutSet[];
  readonly counterparties: readonly Party[];
  readonly self?: Party;
  readonly settlementPeriod: number;
  readonly netted: boolean;
  readonly method: VarianceReduction;
  /** What the caller must be told about the inputs. */
  readonly notes: readonly string[];
}

/** Defaults closer than this, about 30 milliseconds, are at one time. That happens at a correlation of 1. */
export const SAME_TIME = 1e-9;

const SETTLEMENT: Rule = {
  allows: (x) => x >= 0 && x < 1,
  description: "from 0 to below 1, in years: a month is 1/12",
};

/** The options that bear on the P&L, and not on an exposure. */
export const CLOSE_OUT_KEYS = ["settlementPeriod", "closeOut", "varianceReduction"];

export const CONTINUATIONS: Rule = /* @__PURE__ */ wholeNumber(2, 1_000_000);

/** `keys` are the caller's own options. With `added`, the book is the change that one more trade makes: its set with it, less its set without it. */
export function checkTradeBook(
  options: PnlOptions,
  caller: string,
  keys: readonly string[],
  added?: { readonly trade: Trade },
): TradeBook {
  const own = ["trades", "self", "accruedPremium", ...keys];
  checkKeys(options, [...own, ...(added ? ["trade"] : []), ...MARKET_KEYS, ...SIMULATION_KEYS], caller);
  checkRunOptions(options);
  const {
    self,
    settlementPeriod = 0,
    closeOut = {},
    accruedPremium = "paid",
    varianceReduction = "conditional",
  } = options;
  const { market, find } = checkMarket(options);
  // Only Turnbull's bounds need no value at a close-out, which takes the latent values' own form.
  if (!keys.includes("bounds"))
    elliptical(market.copula, caller, "gaussianCopula, or pnlBounds, whose misstatement bounds CVA less DVA");
  else if ((options as { bounds?: unknown }).bounds === "tight")
    elliptical(market.copula, 'bounds "tight"', "the default bounds, which are Turnbull's");
  if (!(added && isList(options.trades) && options.trades.length === 0)) checkList(options.trades, "trades", 100_000);

  const all = [...Array.from(options.trades), ...(added ? [added.trade] : [])].map((trade, i) => {
    const field = i < options.trades.length ? `trades[${i}]` : "trade";
    checkRow(trade, ["nettingSet"], field);
    const { counterparty, nettingSet } = trade;
    find(counterparty, `${field}.counterparty`);
    if (counterparty === self) refuse(`${field}.counterparty`, "another name than self", counterparty);
    const terms = termsOf(trade.contract, `${field}.contract`, market, find);
    return {
      counterparty,
      set: nettingSet === undefined ? i : JSON.stringify([counterparty, checkId(nettingSet, `${field}.nettingSet`)]),
      sign: checkChoice(trade.side, ["buy", "sell"], `${field}.side`) === "buy" ? 1 : -1,
      terms: terms.kind === "custom" ? checkedCustom(terms, market) : terms,
    };
  });

  checkObject(closeOut, "closeOut");
  for (const [id, terms] of Object.entries(closeOut)) {
    if (id !== self && !all.some(({ counterparty }) => counterparty === id)) {
      throw fieldError(
        entryOf("closeOut", id),
        `closeOut has the key ${show(id)}, but its keys must be the ids of counterparties or of self.`,
      );
    }
    checkKeysOf(terms, ["defaulterRecovery", "survivorRecovery"], entryOf("closeOut", id));
    for (const [key, value] of Object.entries(terms))
      checkNumber(value ?? 0, FRACTION, `closeOut${keyStep(id)}.${key}`);
  }
  const partyOf = (id: string): Party => {
    const name = find(id, "self");
    const given = Object.hasOwn(closeOut, id) ? closeOut[id] : {};
    const [defaulter, survivor] = [given.defaulterRecovery ?? market.recovery[name], given.survivorRecovery ?? 1];
    return id === self
      ? { id, name, received: survivor, paid: defaulter }
      : { id, name, received: defaulter, paid: survivor };
  };

  const trades = added ? all.filter(({ set }) => set === all[all.length - 1].set) : all;
  const [parties, sets] = [
    classify(trades.map(({ counterparty }) => counterparty)),
    classify(trades.map(({ set }) => set)),
  ];
  const members = sets.distinct.map((): number[] => []);
  sets.place.forEach((set, i) => members[set].push(i));
  const setOf = (positions: number[], weight: number): CloseOutSet => {
    const maturity = positions.reduce((last, i) => Math.max(last, trades[i].terms.maturity), 0);
    return { positions, party: parties.place[positions[0]], maturity, weight };
  };
  return {
    market,
    positions: trades.map(({ terms, sign }, i) => ({
      terms,
      sign,
      party: parties.place[i],
      counted: !added || i === trades.length - 1,
    })),
    sets: [
      ...members.map((positions) => setOf(positions, 1)),
      ...(added && trades.length > 1 ? [setOf(members[0].slice(0, -1), -1)] : []),
    ],
    counterparties: parties.distinct.map(partyOf),
    ...(self !== undefined && { self: partyOf(self) }),
    settlementPeriod: checkNumber(settlementPeriod, SETTLEMENT, "settlementPeriod"),
    netted: checkChoice(accruedPremium, ["paid", "netted"], "accruedPremium") === "netted",
    method: checkChoice(varianceReduction, ["conditional", "control-variate", "none"], "varianceReduction"),
    notes: [unmodelledFieldsNote(options.trades, "trades"), added && unmodelledFieldsNote([added.trade], "trade")]
      .filter((note) => note !== undefined)
      .map((note) => note.replace(/^trade\[0\]/, "trade")),
  };
}

/** Who can end a set by defaulting: its counterparty, and then ourselves. */
export function defaultersOf({ counterparties, self }: TradeBook, set: CloseOutSet): Party[] {
  return self ? [counterparties[set.party], self] : [counterparties[set.party]];
}
