// Ordinary code, which must compile. Each line under @ts-expect-error must not.
import {
  cds,
  createRng,
  flatHazard,
  gaussianCopula,
  marginalPnlBounds,
  pnlBounds,
  priceContract,
  tranche,
} from "obligor";
import type { Trade, WithOwnFields } from "obligor";
import { plotPnlBounds } from "obligor/plot";

const name = { id: "A", curve: flatHazard(0.02), recovery: 0.4 };
const market = { names: [name], copula: gaussianCopula({ correlation: 0.3 }), discount: 0.03 };
const run = { ...market, paths: 1000, rng: createRng(1) };
const contract = cds({ reference: "A", notional: 1e6, maturity: 5 });

priceContract({ ...market, contract, names: [{ ...name, country: "DE" }] });
tranche({ pool: [{ id: "A", notional: 1, sector: "Cars" }], attachment: 0, detachment: 0.03, maturity: 5 });

const trades: WithOwnFields<Trade>[] = [{ contract, side: "buy", counterparty: "B", ticket: 17 }];
export const bounds = pnlBounds({ ...run, trades: [{ contract, side: "buy", counterparty: "B", ticket: 17 }] });
marginalPnlBounds({ ...run, trades, trade: { contract, side: "sell", counterparty: "B", ticket: 18 } });
plotPnlBounds([{ ...bounds, x: 0.3, label: "Base" }]);
// @ts-expect-error A side is "buy" or "sell".
pnlBounds({ ...run, trades: [{ contract, side: "long", counterparty: "B" }] });
