import { blockSizeFor, type Run } from "../../foundation/blocks/simulation.js";
import type { FactorModel } from "../../parts/copula/factorModel.js";
import { pathWork, type Watch } from "../contracts/paths/defaultTimes.js";
import { checkControl, closedFormPricing, completePricing, type Pricing } from "./pricing.js";
import { type CloseOutSet, defaultersOf, type TradeBook } from "./tradeBook.js";

export type PnlDraft = Run & TradeBook;

export interface PricedBook extends TradeBook {
  readonly model: FactorModel;
  readonly pricing: readonly Pricing[];
}

/** A set that needs no paths, with the fields of a close-out for each party that can end it. */
export interface SolvedSet {
  readonly set: CloseOutSet;
  readonly fields: readonly Float64Array[];
}

/** For tight bounds: one close-out in `stride` gets this many continuations. */
export interface Nesting {
  readonly continuations: number;
  readonly stride: number;
}

/** Strides are powers of two up to this. */
export const MAX_STRIDE = 1024;

/** `sets` holds only those that need paths. */
export interface PnlPlan extends Run, PricedBook {
  readonly solved: readonly SolvedSet[];
  readonly tight?: boolean;
  readonly nesting?: Nesting;
  /** For exact values: each name's loading on the one factor. */
  readonly loadings?: Float64Array;
  /** And V is found on one close-out in this many, or on all of them for a set with collateral. */
  readonly stride?: number;
  /** Paths come in replicates of this many, each stratified within itself and independent of the others. */
  readonly replicate: number;
  /** Replicates are summed into this many batches, whose spread gives every error. */
  readonly batches: number;
}

// A batch holds these sums for each set and each party that can end it, all discounted and from our side.
/** The cash flows that the default cuts off: Turnbull's C. Then its positive part. */
export const REMAINING = 0;
export const REMAINING_GAIN = 1;
/** Protection that the defaulter had yet to settle. */
export const UNSETTLED = 2;
/** What an error of one standard deviation in simulated par spreads does to C. */
export const SPREAD_ERROR = 3;
/** The positive and the negative part of the replacement value V, less any collateral. From continuations both are too high. */
export const VALUE_GAIN = 4;
export const VALUE_LOSS = 5;
/** On how many paths V has been found. */
export const VALUATIONS = 6;
/** The most by which those two parts are too high. */
export const VALUE_GAP = 7;
export const SET_FIELDS = 8;

// And these for each counterparty: the risk-free cash flows of its trades whose value is known, and of the others.
export const KNOWN_FLOWS = 0;
export const UNKNOWN_FLOWS = 1;

export function setSlot({ counterparties, self }: TradeBook, set: number, role: number): number {
  return 2 * counterparties.length + (set * (self ? 2 : 1) + role) * SET_FIELDS;
}

export function slotCount(book: TradeBook): number {
  return setSlot(book, book.sets.length, 0);
}

/** One close-out of a set in this many has its V found. */
export function strideOf({ nesting, stride = 1 }: PnlPlan, set: CloseOutSet): number {
  return nesting?.stride ?? (set.csa ? 1 : stride);
}

export function partyWatches(book: TradeBook): Watch[] {
  return book.sets.map((set) => ({ names: defaultersOf(book, set).map(({ name }) => name), maturity: set.maturity }));
}

export function watchesOf(book: TradeBook): Watch[] {
  return [...book.positions.map(({ terms }) => terms), ...partyWatches(book)];
}

/** `extraWork` is what a path costs beyond its defaults and cash flows. The sets in `solvable` get no paths. */
export function planRun(
  whole: PnlDraft,
  model: FactorModel,
  extraWork: number,
  solvable: ReadonlySet<CloseOutSet>,
): Omit<PnlPlan, "solved"> {
  const book = { ...whole, sets: whole.sets.filter((set) => !solvable.has(set)) };
  const closedForm = closedFormPricing(book, model);
  checkControl(book, closedForm);
  const run = {
    key: book.key,
    // With every set solved, every risk-free value is in closed form too.
    paths: book.sets.length > 0 ? book.paths : 1,
    blockSize: blockSizeFor(pathWork(book.market, model, watchesOf(book)) + extraWork),
  };
  // Many batches give a sure error, and long replicates stratify well. Plain paths gain nothing from length.
  const wanted = Math.max(32, Math.min(book.method === "conditional" ? 256 : 2048, 2 ** 21 / slotCount(book)));
  // A short run gives up some batches, down to 64, for replicates of up to 64.
  const length = Math.max(1, run.paths / wanted, book.method === "conditional" ? Math.min(64, run.paths / 64) : 1);
  const replicate = Math.min(run.blockSize, 2 ** Math.floor(Math.log2(length)));
  const batches = Math.min(Math.ceil(run.paths / replicate), Math.floor(2 * wanted));
  return { ...book, ...run, model, pricing: completePricing(book, closedForm, model, run), replicate, batches };
}
