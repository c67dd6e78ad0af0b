import * as obligor from "obligor";
import { range } from "../../docs/examples/books.js";
import { checkAgreement, digits, earlierLibrary, printTable, processorSeconds } from "../measure.js";
import { indexWorkload } from "../workloads.js";

/** Four dealers, each with one netting set of an index tranche and 25 CDS. */
function deskBook() {
  const { cds, flatHazard, gaussianCopula, tranche } = obligor;
  const { names, pool, slices, discount } = indexWorkload();
  const dealers = range(4, (k) => ({ id: `Dealer ${k}`, curve: flatHazard(0.005 * (k + 1)), recovery: 0.4 }));
  const trades = dealers.flatMap(({ id }, k) => {
    const { attachment, detachment } = slices[k];
    const swaps = range(25, (j) => ({
      contract: cds({ reference: names[25 * k + j].id, notional: 1e6, maturity: 3 + (j % 3), spread: 0.01 }),
      side: j % 3 === 0 ? "buy" : "sell",
    }));
    const slice = { contract: tranche({ pool, attachment, detachment, maturity: 5 }), side: "buy" };
    return [slice, ...swaps].map((trade) => ({ ...trade, counterparty: id, nettingSet: "ISDA" }));
  });
  return { trades, names: [...names, ...dealers], copula: gaussianCopula({ correlation: 0.3 }), discount };
}

/** The processor time of a second run, once a first has compiled the code. The first may size the second. */
function secondRun(run, paths, resize = () => paths) {
  const wanted = resize(run(paths, 1));
  let result;
  const seconds = processorSeconds(() => (result = run(wanted, 2)));
  return { result, seconds };
}

export async function desk() {
  const earlier = await earlierLibrary();
  const [book, pilot] = [deskBook(), 32_768];
  const options = (library, paths, seed) => ({ ...book, paths, rng: library.createRng(seed) });
  const { riskFree, misstatement } = obligor.pnlBounds(options(obligor, pilot, 0));
  const target = (0.01 * (misstatement.lower.value + misstatement.upper.value)) / 2;
  const toTarget = (run) =>
    secondRun(run, pilot, ({ standardError }) => Math.ceil(pilot * (standardError / target) ** 2));
  const cvaOf = (paths, seed) => obligor.tradeCva(options(obligor, paths, seed)).cva;
  const profileOf = (library) =>
    secondRun((paths, seed) => {
      const dates = { counterparty: "Dealer 1", times: range(10, (k) => 0.25 + k / 2) };
      return library.exposureProfile({ ...options(library, paths, seed), ...dates }).atDefault[4].upper;
    }, 500);

  const [cva, profile] = [toTarget(cvaOf), profileOf(obligor)];
  const rows = [
    ["tradeCva to 1%, against exactPnl", digits(cva.seconds)],
    ["exposureProfile, 500 paths and ten dates", digits(profile.seconds)],
  ];
  if (earlier) {
    const [pnl, before] = [
      toTarget((paths, seed) => earlier.exactPnl(options(earlier, paths, seed))),
      profileOf(earlier),
    ];
    checkAgreement("CVA", cva.result, { ...pnl.result, value: riskFree.value - pnl.result.value });
    checkAgreement("exposure", profile.result, before.result);
    rows[0].push(digits(pnl.seconds), `${digits(pnl.seconds / cva.seconds)}x`);
    rows[1].push(digits(before.seconds), `${digits(before.seconds / profile.seconds)}x`);
  }
  printTable(["Work", "Seconds", ...(earlier ? ["Earlier", "Ratio"] : [])], rows);
}
