import {
  createRng,
  exactContributions,
  exactLosses,
  expectedShortfall,
  flatHazard,
  gaussianCopula,
  importanceSampleLosses,
  priceContract,
  tranche,
  simulateLosses,
} from "obligor";
import { lumpyBook, oneLargeNameBook, range } from "../../docs/examples/books.js";
import { checkAgreement, digits, pathsForOnePercent, printTable, timed } from "../measure.js";
import { bankBook, oneFactorBook } from "../workloads.js";

/** A first run finds how many paths give a 1% error. A run of that many, with its tuning and its measure, is timed. */
async function toOnePercent(simulate, options, level, firstPaths) {
  const run = (paths, seed) => expectedShortfall(simulate({ ...options, paths, rng: createRng(seed) }), level);
  const first = run(firstPaths, "first");
  const paths = Math.max(1000, pathsForOnePercent(first, firstPaths));
  return { first, paths, ...(await timed((seed) => run(paths, seed), paths > 1e6 ? 1 : 3)) };
}

export async function tail() {
  const rows = [];
  for (const [name, book, plainPaths] of [
    ["lumpy-50", lumpyBook(), 1e7],
    ["bank book", bankBook(), 2e6],
  ]) {
    for (const level of [0.999, 0.9999]) {
      const plain = await toOnePercent(simulateLosses, book, level, plainPaths);
      const tuned = await toOnePercent(importanceSampleLosses, { ...book, target: { level } }, level, 10_000);
      checkAgreement(name, tuned.first, plain.first);
      const cells = [plain.paths, plain.seconds, tuned.paths, tuned.seconds].map(digits);
      rows.push([`${name}, ES ${100 * level}%`, ...cells, `${digits(plain.seconds / tuned.seconds)}x`]);
    }
  }
  printTable(["To a 1% standard error", "Plain paths", "Seconds", "Importance paths", "Seconds", "Ratio"], rows);
}

export async function exact() {
  const rows = [];
  for (const [name, book] of [
    ["lumpy-50", lumpyBook()],
    ["1,000 names of 1 and one of 100", oneLargeNameBook()],
    ...[1000, 10_000, 100_000].map((size) => [`${digits(size)} unlike names`, oneFactorBook(size)]),
  ]) {
    const repeats = book.portfolio.length > 10_000 ? 1 : 3;
    const paths = Math.min(2e6, Math.round(2e9 / book.portfolio.length));
    const plain = await timed((seed) => simulateLosses({ ...book, paths, rng: createRng(seed) }), repeats);
    const [losses, parts] = [
      await timed(() => exactLosses(book), repeats),
      await timed(() => exactContributions({ ...book, level: 0.999 }), 1),
    ];
    checkAgreement(name, expectedShortfall(losses.result, 0.99), expectedShortfall(plain.result, 0.99));
    const baseline = (plain.seconds * 2e6) / paths;
    rows.push([
      name,
      digits(losses.seconds),
      digits(baseline),
      `${digits(baseline / losses.seconds)}x`,
      digits(parts.seconds),
    ]);
  }
  printTable(["Book", "exactLosses, seconds", "2,000,000 plain paths", "Ratio", "exactContributions"], rows);
}

export async function tranches() {
  const seconds = [];
  for (const size of [125, 1250]) {
    const { portfolio } = oneFactorBook(size);
    const names = portfolio.map(({ pd }, i) => ({ id: `N${i}`, curve: flatHazard(0.003 + pd / 2), recovery: 0.4 }));
    const pool = range(size, (i) => ({ id: `N${i}`, notional: 1 + portfolio[i].ead / 50 }));
    const contract = tranche({ pool, attachment: 0.03, detachment: 0.07, maturity: 5 });
    seconds.push(
      (
        await timed(
          () => priceContract({ contract, names, copula: gaussianCopula({ correlation: 0.25 }), discount: 0.02 }),
          2,
        )
      ).seconds,
    );
  }
  printTable(
    ["priceContract", "125 unlike names, seconds", "1,250", "Ratio"],
    [["3-7% tranche", ...seconds.map(digits), `${digits(seconds[1] / seconds[0])}x`]],
  );
}
