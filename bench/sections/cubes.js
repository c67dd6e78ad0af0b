import { applyCollateral, createRng, cva, cvaRange, exposureMeasures, flatHazard, netCubes } from "obligor";
import { plotCvaRange } from "obligor/plot";
import { latticeCube } from "../../docs/examples/cubes.js";
import { checkAgreement, digits, inTurns, printTable, timed } from "../measure.js";

const [hazard, recovery, rate] = [0.02, 0.4, 0.03];
const nettingSet = (cube) => ({ cube, counterparty: { curve: flatHazard(hazard), recovery }, discount: rate });

export async function extremes() {
  const rows = [];
  for (const [paths, dates] of [
    [1000, 20],
    [2000, 40],
  ]) {
    const cube = latticeCube(paths, dates);
    const [ours, theirs] = await inTurns(() => cvaRange(nettingSet(cube)), "cva_range", {
      ...cube,
      hazard,
      recovery,
      rate,
    });
    checkAgreement("lattice cube", { value: ours.result.least + ours.result.greatest, standardError: 1e-8 }, theirs);
    rows.push([
      `${digits(paths)} by ${dates}`,
      digits(ours.seconds),
      digits(theirs.seconds),
      `${digits(theirs.seconds / ours.seconds)}x`,
    ]);
  }
  printTable(["Paths by dates", "cvaRange, seconds", "HiGHS", "Ratio"], rows);
}

export async function cubes() {
  const cube = latticeCube(10_000, 100);
  const options = nettingSet(cube);
  const calls = {
    "netCubes, of two": () => netCubes([cube, cube]),
    "applyCollateral, with a margin period": () =>
      applyCollateral({ cube, csa: { marginPeriod: 0.04 }, rng: createRng(1) }),
    exposureMeasures: () => exposureMeasures({ cube }),
    cva: () => cva(options),
    "cva, with wrongWay and firstToDefault": () =>
      cva({ ...options, wrongWay: 0.5, self: options.counterparty, firstToDefault: true }),
    cvaRange: () => cvaRange(options),
    plotCvaRange: () => plotCvaRange(options),
  };
  const rows = [];
  for (const [name, call] of Object.entries(calls)) rows.push([name, digits((await timed(call)).seconds)]);
  printTable(["10,000 paths by 100 dates", "Seconds"], rows);
}
