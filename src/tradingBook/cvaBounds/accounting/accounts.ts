import { dot, extent, sum } from "../../../foundation/numerics/vectors.js";
import { watchedPds } from "../../contracts/paths/defaultTimes.js";
import { legsKey } from "../../contracts/terms/terms.js";
import { risksOf } from "../paths.js";
import {
  KNOWN_FLOWS,
  type PnlPlan,
  REMAINING,
  REMAINING_GAIN,
  setSlot,
  SPREAD_ERROR,
  strideOf,
  UNKNOWN_FLOWS,
  UNSETTLED,
  VALUATIONS,
  VALUE_GAIN,
  VALUE_GAP,
  VALUE_LOSS,
} from "../plan.js";
import { type CloseOutSet, defaultersOf, type Party } from "../tradeBook.js";
import { Figure, type SlotReader } from "./figure.js";

const FIELDS = ["riskFree", "control", "failure", "lower", "upper", "tightLower", "tightUpper", "cva", "dva"] as const;
const RISKY = /* @__PURE__ */ FIELDS.slice(2, -2);

/**
 * The P&L with one counterparty or with all. `control` is the simulation's error in the risk-free values that are
 * known. A run with exact values has `cva` and `dva`. In any other, the rest are what counterparty risk adds to `riskFree`.
 */
export type Account = Record<(typeof FIELDS)[number], Figure>;

/** With fewer close-outs than this, their spread is unknown. */
export const FEWEST_VALUATIONS = 10;

/**
 * The least and the most that the mean of V's positive part can exceed that of C's mean by. E[V] = E[C], so that is the
 * mean of the smaller of V's two parts, and only it need come from the paths on which V is found.
 */
function smallerPart(field: SlotReader): [least: Figure, most: Figure] {
  const [most, gap] = [field(field(REMAINING).value > 0 ? VALUE_LOSS : VALUE_GAIN), field(VALUE_GAP)];
  // Each of these is known to be 0 or above.
  return [gap.value <= 0 ? most : most.plus(gap.value < most.value ? gap : most, -1), most];
}

/**
 * One set, ended by one party. A close-out amount x pays us g(x) = received * max(x, 0) + paid * min(x, 0), in place of
 * the remaining flows C. The P&L has E[g(V)], with V the expected value of C at the default. By Jensen's inequality that
 * lies between E[g(C)] and g(E[C]): Turnbull's (2005) equations 9 and 7 for a concave g, and 17 and 18 for a convex one.
 * `payments` are the least and the greatest that one more payment of protection would add to the mean of C.
 */
function addBounds(
  account: Account,
  field: SlotReader,
  party: Party,
  ours: boolean,
  weight: number,
  payments: number[],
): void {
  const { received, paid } = party;
  const [remaining, unsettled] = [field(REMAINING), field(UNSETTLED)];
  remaining.spreadError = field(SPREAD_ERROR).value;
  for (const key of RISKY) {
    account[key].add(unsettled, -weight * (1 - (ours ? paid : received)));
  }
  account.failure.add(remaining, -weight);

  const [byPath, byMean] = received <= paid ? [account.lower, account.upper] : [account.upper, account.lower];
  byPath.add(remaining, weight * (paid - 1)).add(field(REMAINING_GAIN), weight * (received - paid));
  byPath.spreadError += weight * (received - paid) * remaining.spreadError;
  const slope = remaining.value > 0 ? received : paid;
  // When the sign of E[C] is uncertain, so is the slope, and the error must allow for the worse one.
  const unsigned = remaining.value ** 2 < 4 * remaining.variance;
  byMean.add(remaining, weight * (slope - 1), weight * ((unsigned ? Math.min(received, paid) : slope) - 1));

  const [least, most] = smallerPart(field);
  const [lowest, highest] = weight * (received - paid) > 0 ? [least, most] : [most, least];
  for (const [figure, part] of [
    [account.tightLower, lowest],
    [account.tightUpper, highest],
  ]) {
    // These have no kink: the sign only chooses between two estimates of one mean.
    figure.add(remaining, weight * (slope - 1));
    figure.add(part, weight * (received - paid));
  }

  for (const payment of payments) {
    for (const key of RISKY)
      account[key].allowFor(payment * (key === "failure" ? 1 : 1 - (payment > 0 ? received : paid)));
  }
}

/**
 * The means of V's positive and negative part. E[V] is E[C], which all the paths measure, so the gap between the two is
 * a control for each.
 */
export function controlledParts(field: SlotReader): Figure[] {
  const [gain, loss] = [field(VALUE_GAIN), field(VALUE_LOSS)];
  const gap = gain.plus(loss, -1).plus(field(REMAINING), -1);
  const share = (beta: number): number => Math.max(0, Math.min(1, beta));
  return [gain.plus(gap, -share(controlled(gain, gap).beta)), loss.plus(gap, share(-controlled(loss, gap).beta))];
}

/**
 * One set, ended by one party, where V is exact. What is owed to us and not paid is CVA, whoever has defaulted, and what
 * we owe and do not pay is DVA. `unseen` is what one more payment of protection, either way, could add to V's mean.
 */
function addAdjustments(
  account: Account,
  field: SlotReader,
  party: Party,
  ours: boolean,
  set: CloseOutSet,
  unseen: number,
  stride: number,
): void {
  const [gain, loss] = set.csa ? [field(VALUE_GAIN), field(VALUE_LOSS)] : controlledParts(field);
  (ours ? loss : gain).add(field(UNSETTLED), ours ? -1 : 1);
  // A part that has never been seen may have been missed on the few paths on which V is found.
  for (const part of [gain, loss]) part.allowFor(part.variance > 0 ? unseen : stride * unseen);
  account.cva.add(gain, 1 - party.received);
  account.dva.add(loss, 1 - party.paid);
}

/** The least and the greatest single payment of protection to us from some positions. Like contracts offset. */
function paymentRange({ positions }: PnlPlan, members: readonly number[], pds: Float64Array): number[] {
  const net = new Map<string, number>();
  for (const { terms, sign } of members.map((i) => positions[i])) {
    if (terms.kind === "custom") continue;
    const key = members.length > 1 ? legsKey(terms) : "";
    const largest = extent(terms.amounts.map((amount, k) => (pds[terms.names[k]] > 0 ? amount : 0)))[1];
    net.set(key, (net.get(key) ?? 0) + sign * Math.min(terms.notional, largest));
  }
  return extent([0, ...net.values()]);
}

/** The size of a set's largest single payment of protection. */
export function largestPayment(plan: PnlPlan, { positions }: CloseOutSet): number {
  const pds = watchedPds(
    plan.market,
    positions.map((i) => plan.positions[i].terms),
  );
  return extent(paymentRange(plan, positions, pds).map(Math.abs))[1];
}

function openAccount({ batches }: PnlPlan): Account {
  return Object.fromEntries(FIELDS.map((key) => [key, new Figure(batches)])) as Account;
}

/** Books each position's risk-free value, in closed form or from the paths, and the control that the paths give. */
function bookRiskFree(plan: PnlPlan, read: SlotReader, accounts: readonly Account[], pds: Float64Array): void {
  const { positions, pricing, paths, method } = plan;
  positions.forEach(({ party, sign, counted }, i) => {
    if (!counted) return;
    const { value, valueError } = pricing[i];
    const { riskFree, control } = accounts[party];
    if (method === "conditional") riskFree.value += sign * (value ?? 0);
    else {
      control.value -= sign * (value ?? 0);
      riskFree.spreadError = control.spreadError += sign * valueError;
    }
    if (method !== "none" && value !== undefined) return;
    riskFree.tooFewPaths = paths < FEWEST_VALUATIONS;
    for (const payment of paymentRange(plan, [i], pds)) riskFree.allowFor(payment / paths);
  });
  accounts.forEach(({ riskFree, control }, party) => {
    riskFree.add(read(2 * party + UNKNOWN_FLOWS)).add(read(2 * party + KNOWN_FLOWS));
    control.add(read(2 * party + KNOWN_FLOWS));
  });
}

/** Books every close-out, and returns for each counterparty that has something to lose how many paths bear on it. */
function bookCloseOuts(
  plan: PnlPlan,
  read: SlotReader,
  accounts: readonly Account[],
  pds: Float64Array,
): Map<number, number> {
  const { positions, sets, paths, method } = plan;
  const pathWeights = new Map(
    risksOf(plan).map(({ name, pd, share }) => [name, method === "conditional" ? pd / share : 1]),
  );
  const valuations = new Map<number, number>();
  const book = (set: CloseOutSet, role: number, field: SlotReader, unseen: number[]): void => {
    const [account, party] = [accounts[set.party], defaultersOf(plan, set)[role]];
    if (!plan.loadings) return addBounds(account, field, party, role === 1, set.weight, unseen);
    addAdjustments(account, field, party, role === 1, set, Math.max(0, ...unseen.map(Math.abs)), strideOf(plan, set));
  };
  sets.forEach((set, index) => {
    // The change from one more trade depends on that trade's payments alone.
    const counted = set.positions.filter((i) => positions[i].counted);
    const payments = paymentRange(plan, counted, pds);
    defaultersOf(plan, set).forEach((party, role) => {
      const field: SlotReader = (offset) => read(setSlot(plan, index, role) + offset);
      const unseen = payments.map((payment) => (payment * (pathWeights.get(party.name) ?? 0)) / paths);
      book(set, role, field, unseen);
      if (!pathWeights.has(party.name) || (party.received === 1 && party.paid === 1) || set.weight < 0) return;
      valuations.set(set.party, (valuations.get(set.party) ?? 0) + field(VALUATIONS).value * paths);
    });
  });
  for (const { set, fields } of plan.solved) {
    fields.forEach((known, role) => book(set, role, (offset) => Figure.known(known[offset], plan.batches), []));
  }
  return valuations;
}

function markIfFew(account: Account, valuations: number): void {
  // An adjustment that no default can bring about is exactly 0.
  const adjustments = [account.cva, account.dva].filter(({ value, unseen }) => value !== 0 || unseen > 0);
  for (const figure of [...RISKY.map((key) => account[key]), ...adjustments])
    figure.tooFewPaths = valuations < FEWEST_VALUATIONS - 0.5;
}

/** An account for each counterparty, and then one for all of them. */
export function accountsOf(plan: PnlPlan, read: SlotReader): Account[] {
  const [accounts, total] = [plan.counterparties.map(() => openAccount(plan)), openAccount(plan)];
  const pds = watchedPds(
    plan.market,
    plan.positions.map(({ terms }) => terms),
  );
  bookRiskFree(plan, read, accounts, pds);
  const valuations = bookCloseOuts(plan, read, accounts, pds);
  for (const account of accounts) for (const key of FIELDS) total[key].add(account[key]);
  for (const [party, count] of valuations) markIfFew(accounts[party], count);
  if (valuations.size > 0) markIfFew(total, sum([...valuations.values()]));
  return [...accounts, total];
}

/** How far apart the tight bounds are, as a share of Turnbull's. It is 0 where his already meet. */
export function widthShare({ lower, upper, tightLower, tightUpper }: Account): number {
  const [wide, tight] = [Math.abs(upper.value - lower.value), tightUpper.value - tightLower.value];
  return tight > 1e-9 * Math.abs(tightLower.value) ? Math.min(1, tight / wide) : 0;
}

/** Turnbull's (2005) section 4.3: a figure less beta times the control's error, at the beta of least variance. */
export function controlled(figure: Figure, control: Figure): { figure: Figure; beta: number; varianceSaved: number } {
  const beta = control.variance > 0 ? dot(figure.deviations, control.deviations) / control.variance : 0;
  const result = figure.plus(control, -beta);
  return { figure: result, beta, varianceSaved: figure.variance > 0 ? 1 - result.variance / figure.variance : 0 };
}

/** A figure of an account as the chosen method estimates it. */
export function corrected({ method }: PnlPlan, { control }: Account, figure: Figure): Figure {
  return method === "control-variate" ? controlled(figure, control).figure : figure;
}
