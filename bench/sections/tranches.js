import { contractSensitivities, impliedCorrelations, priceContract, tranche } from "obligor";
import { digits, fastest, numpy, printTable, processorSeconds } from "../measure.js";
import { indexWorkload } from "../workloads.js";

export function tranches() {
  const { names, pool, discount, baseCorrelation, slices } = indexWorkload();
  const optionsOf = (slice) => ({
    contract: tranche({ pool, maturity: 5, ...slice }),
    names,
    discount,
    baseCorrelation,
  });
  const five = slices.map(optionsOf);
  const quotes = slices.map((slice, j) => ({
    ...slice,
    upfront: priceContract(five[j]).value / (125e6 * (slice.detachment - slice.attachment)),
  }));
  const job = { hazards: names.map(({ curve }) => curve.hazards[0]), rate: discount, slices, ...baseCorrelation };
  const runs = {
    prices: () => five.map(priceContract),
    calibration: () => impliedCorrelations({ quotes, pool, maturity: 5, names, discount }),
    sensitivities: () => five.map(contractSensitivities),
  };
  const turns = { prices: [], calibration: [], sensitivities: [], baseline: [] };
  for (let turn = 0; turn < 3; turn++) {
    for (let repeat = 0; repeat < 8; repeat++)
      for (const [name, run] of Object.entries(runs)) turns[name].push({ seconds: processorSeconds(run) });
    const theirs = numpy("index_tranches", job);
    turns.baseline.push({ ...theirs, seconds: theirs.processorSeconds });
  }
  const [prices, calibration, sensitivities, baseline] = Object.values(turns).map(fastest);
  // The baseline puts each quarter's defaults at its middle, and gives the mean of the five upfronts.
  const mean = quotes.reduce((total, { upfront }) => total + upfront, 0) / 5;
  if (!(Math.abs(mean - baseline.value) < 3e-4))
    throw new Error(`index: we give ${mean}, but the baseline gives ${baseline.value}.`);
  const row = (name, { seconds }, against, ratio) => [name, digits(1000 * seconds), against, `${digits(ratio)}x`];
  printTable(
    ["On the index", "Milliseconds", "Compared as", "Ratio"],
    [
      row(
        "Five tranche prices",
        prices,
        `NumPy's ${digits(1000 * baseline.seconds)} ms over ours`,
        baseline.seconds / prices.seconds,
      ),
      row(
        "Base and compound correlations of the five",
        calibration,
        "Over the five prices",
        calibration.seconds / prices.seconds,
      ),
      row(
        "All 125 deltas and jumps, for each of the five",
        sensitivities,
        "Over the five prices",
        sensitivities.seconds / prices.seconds,
      ),
    ],
  );
}
