// Contracts on awkward pools, set against simulation and against identities.
import * as obligor from "obligor";
import { range } from "../../docs/examples/books.js";
import { startCase } from "./choices.js";

const { cds, createRng, gaussianCopula, nthToDefault, priceContract, tranche } = obligor;
const total = (values) => values.reduce((a, b) => a + b, 0);

/** Safe, distressed and certain names, jumps in hazard, recoveries and correlations at the ends, and unlike notionals. */
function awkwardMarket({ uniform, oneOf }) {
  const [size, level, spreadOfSizes] = [
    oneOf(1, 2, 3, 3, 5, 5, 8, 8, 11, 20),
    oneOf(1e-4, 0.01, 0.05, 0.5),
    oneOf(0, 0, 1, 12),
  ];
  const hazard = () => (uniform() < 0.12 ? oneOf(0, 1e-9, 3, 50) : level * 10 ** uniform(-0.7, 0.7));
  const [times, alike] = [oneOf([1], [0.9, 5], [0.3, 1.7, 4]), uniform() < 0.4];
  const names = range(size + 1, (i) => ({
    id: `N${i}`,
    curve: obligor.hazardCurve({ times, hazards: times.map(i < size ? hazard : () => uniform(0.01, 0.2)) }),
    recovery: alike || i === size ? 0.4 : oneOf(0, 1, uniform(), uniform(), uniform(), 0.4),
  }));
  const correlation = () => oneOf(0, 1e-4, 0.1, 0.3, 0.6, 0.9, 0.995, 1);
  const common = correlation();
  const copula = gaussianCopula(
    uniform() < 0.7
      ? { correlation: common }
      : { loadings: names.map(() => [oneOf(1, 1, 1, -1) * Math.sqrt(correlation())]) },
  );
  const discount = oneOf(0, 0.05, -0.01, obligor.discountCurve({ times: [1, 3], zeroRates: [-0.01, 0.08] }));
  const pool = range(size, (i) => ({ id: `N${i}`, notional: 100 * 10 ** (spreadOfSizes * uniform(-0.5, 0.5)) }));
  return { market: { names, copula, discount }, pool, maturity: oneOf(0.1, 1, 3.3, 5, 10), common };
}

const DATES = { valuationDate: "2026-08-12", maturity: "2029-12-20", coupon: 0.05 };

function awkwardContract({ uniform, oneOf }, { pool, maturity }) {
  const attachment = oneOf(0, 0, 0.03, 0.1, 0.3, uniform(0, 0.6));
  const slice = { pool, attachment, detachment: Math.min(1, attachment + oneOf(0.002, 0.04, 0.2, 1)) };
  const defaulted = pool.slice(1, oneOf(1, 1, 2)).map(({ id }) => ({ id, recovery: uniform() }));
  const few = pool.slice(0, 4).map(({ id }) => id);
  return oneOf(
    tranche({ ...slice, maturity, spread: 0.02, paymentsPerYear: oneOf(1, 4, 12) }),
    obligor.standardTrancheContract({ ...slice, ...DATES, defaulted }),
    nthToDefault({ pool: few, rank: Math.ceil(uniform() * few.length), notional: 100, maturity, spread: 0.02 }),
  );
}

const notionalOf = ({ notional, pool, attachment, detachment }) =>
  notional ?? (detachment - attachment) * total(pool.map((member) => member.notional));

function againstSimulation({ near }, { market }, contract, seed) {
  const [options, paths] = [{ ...market, contract }, 10_000];
  const price = priceContract(options);
  const simulated = obligor.simulateContractPrice({ ...options, paths, rng: createRng(seed) });
  // What happens on fewer than ten paths is not in the standard error.
  const rare = (10 * notionalOf(contract) * Math.max(1, contract.maturity)) / paths;
  for (const leg of ["protectionLeg", "annuity"])
    near(`The ${leg} of a ${contract.kind}`, price[leg], simulated[leg].value, 5 * simulated[leg].standardError + rare);
}

function tranchesAddUp({ near, uniform }, { market, pool }) {
  const points = [0, ...range(3, () => uniform() ** 2).sort((a, b) => a - b), 1];
  const singles = pool.map(({ id, notional }) =>
    priceContract({ ...market, contract: obligor.standardCdsContract({ reference: id, notional, ...DATES }) }),
  );
  const baseCorrelation = { detachments: [0.05, 0.5], correlations: [uniform(0, 0.5), uniform(0.3, 0.9)] };
  const { copula, ...curves } = market;
  for (const dependence of [{ copula }, { baseCorrelation }]) {
    const slices = range(4, (k) => {
      const contract = obligor.standardTrancheContract({
        pool,
        attachment: points[k],
        detachment: points[k + 1],
        ...DATES,
      });
      return priceContract({ ...curves, ...dependence, contract });
    });
    for (const leg of ["protectionLeg", "annuity"]) {
      const [sum, whole] = [slices, singles].map((prices) => total(prices.map((price) => price[leg])));
      const rounding = 1e-9 * total(pool.map(({ notional }) => notional));
      near(`The sum of the tranches' ${leg} on ${Object.keys(dependence)}`, sum, whole, 1e-4 * whole + rounding);
    }
  }
}

function ranksAddUp({ near }, { market, pool, maturity }) {
  const ids = pool.slice(0, 4).map(({ id }) => id);
  const protection = (contract) => priceContract({ ...market, contract }).protectionLeg;
  const ranks = total(ids.map((_, k) => protection(nthToDefault({ pool: ids, rank: k + 1, notional: 1, maturity }))));
  const singles = total(ids.map((reference) => protection(cds({ reference, notional: 1, maturity }))));
  near("The sum of the baskets' protection", ranks, singles, 1e-4 * singles + 1e-12);
}

/** Against prices with one name's curve moved, and with it defaulting within a second. */
function sensitivitiesReprice({ near }, { market }, contract) {
  const [first, ...others] = market.names;
  const valueWith = (hazards) =>
    priceContract({ ...market, contract, names: [{ ...first, curve: { ...first.curve, hazards } }, ...others] }).value;
  const { hazards } = first.curve;
  const { spreadDelta, jumpToDefault } = obligor.contractSensitivities({ ...market, contract }).names[0];
  const noise = 1e-6 * notionalOf(contract);
  const jump = valueWith(hazards.map(() => 1e9)) - valueWith(hazards);
  near(`The jump to default of a ${contract.kind}`, jumpToDefault, jump, 0.005 * Math.abs(jump) + 30 * noise);
  const rise = first.recovery < 1 ? 1e-4 / (1 - first.recovery) : 0;
  const lower = hazards.map((hazard) => Math.max(0, hazard - rise / 2));
  const delta = valueWith(lower.map((hazard) => hazard + rise)) - valueWith(lower);
  near(`The spread delta of a ${contract.kind}`, spreadDelta, delta, 0.005 * Math.abs(delta) + noise);
}

/** Quotes made at one correlation are repriced by the base correlations, and have that one among their compound ones. */
function quotesComeBack({ near, faults }, { market: { names, discount }, pool, maturity, common }) {
  const contracts = [0, 0.05, 0.15].map((attachment, k) =>
    tranche({ pool, attachment, detachment: [0.05, 0.15, 0.4][k], maturity, spread: 0.01 }),
  );
  const upfrontOf = (contract, dependence) =>
    priceContract({ contract, names, discount, ...dependence }).value / notionalOf(contract);
  const at = (correlation) => ({ copula: gaussianCopula({ correlation }) });
  const quotes = contracts.map((contract) => {
    const { attachment, detachment, spread } = contract;
    return { attachment, detachment, spread, upfront: upfrontOf(contract, at(common)) };
  });
  const { base, compound, notes } = obligor.impliedCorrelations({ quotes, pool, maturity, names, discount });
  contracts.forEach((contract, k) => {
    near(`Upfront ${k} on base correlation`, upfrontOf(contract, { baseCorrelation: base }), quotes[k].upfront, 1e-5);
    for (const root of compound[k])
      near(`Upfront ${k} at ${root}`, upfrontOf(contract, at(root)), quotes[k].upfront, 1e-5);
    const noted = notes.some(
      (note) => note.startsWith("Every") && note.includes(`-${Math.round(100 * contract.detachment)}%`),
    );
    if (!noted && !compound[k].some((root) => Math.abs(root - common) < 0.01))
      faults.push(`Quote ${k} was made at ${common}, but its compound correlations are [${compound[k]}]`);
  });
}

function boundsHoldExact({ near, oneOf }, { market }, contract, seed) {
  const trades = [{ contract, side: oneOf("buy", "sell"), counterparty: market.names.at(-1).id }];
  const options = { ...market, trades, paths: 400 };
  let exact;
  try {
    exact = obligor.exactPnl({ ...options, rng: createRng(seed) });
  } catch (error) {
    // This limit is documented, and a refusal is no wrong number.
    if (error.message.includes("basket whose names have unlike recoveries")) return;
    throw error;
  }
  const { lower, upper } = obligor.pnlBounds({
    ...options,
    paths: 4000,
    bounds: oneOf("turnbull", "tight"),
    rng: createRng(-seed),
  });
  const nearest = Math.max(lower.value, Math.min(upper.value, exact.value));
  const error = Math.hypot(exact.standardError, Math.max(lower.standardError, upper.standardError));
  near(`The exact P&L of a ${contract.kind}`, exact.value, nearest, 5 * error + 0.005 * notionalOf(contract));
}

/** The faults that one seeded case shows. */
export function check(seed) {
  const study = startCase(seed);
  const setting = awkwardMarket(study);
  const contract = awkwardContract(study, setting);
  const checks = [
    againstSimulation,
    sensitivitiesReprice,
    [tranchesAddUp, ranksAddUp, quotesComeBack, boundsHoldExact][seed % 4],
  ];
  for (const run of checks) study.attempt(run.name, () => run(study, setting, contract, seed));
  return study.faults;
}
