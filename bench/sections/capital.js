import * as obligor from "obligor";
import { range } from "../../docs/examples/books.js";
import { digits, earlierLibrary, printTable, processorSeconds } from "../measure.js";
import { bankBook, betaBook, countryBook, denseBook } from "../workloads.js";

const [level, paths] = [0.999, 20_000];
const times = (ratio) => `${digits(ratio)}x`;

function runOf(library, book) {
  return library.importanceSampleLosses({ ...book, target: { level }, paths, rng: library.createRng(1) });
}

function explaining(library, book, reader = library.riskContributions, repeats = 2) {
  const losses = runOf(library, book);
  return processorSeconds(() => reader({ ...book, losses, level }), repeats);
}

export async function contributions() {
  const earlier = await earlierLibrary();
  const books = {
    "Sectors, 10,000 names": bankBook(),
    "Beta LGD": betaBook(),
    "Country and industry": countryBook(),
    "Dense loadings, 1,000 names": denseBook(),
    "Sectors, 100,000 names": bankBook({ size: 100_000 }),
  };
  const rows = Object.entries(books).map(([name, book]) => {
    const [run, own] = [processorSeconds(() => runOf(obligor, book), 1), explaining(obligor, book)];
    const slopes = explaining(obligor, book, obligor.riskSensitivities, 1);
    const before = earlier && book.portfolio.length <= 10_000 && explaining(earlier, book, undefined, 1);
    return [name, digits(own), times(own / run), times(slopes / own), before ? times(before / own) : ""];
  });
  printTable(["Book", "riskContributions, seconds", "Over the run", "riskSensitivities over that", "Speed-up"], rows);
}

export function deals() {
  const rows = [200, 2000, 10_000].map((size) => {
    const book = bankBook({ size: size + 50 });
    const [one, fifty] = [1, 50].map((count) => {
      const deals = range(count, (k) => [size + k]);
      return processorSeconds(
        () => obligor.compareDeals({ ...book, deals, level, paths, rng: obligor.createRng(1) }),
        2,
      );
    });
    const portfolio = book.portfolio.map((row, i) => ({ ...row, id: `L${i}` }));
    const [before, after] = [1, 1.01].map((rise) => ({
      ...book,
      portfolio: portfolio.map((row) => ({ ...row, pd: rise * row.pd })),
    }));
    const change = () => obligor.explainChange({ before, after, level, paths, rng: obligor.createRng(1) });
    return [digits(size), digits(one), times(fifty / one), digits(processorSeconds(change, 1))];
  });
  printTable(["Names", "One deal, seconds", "Fifty deals over one", "explainChange, seconds"], rows);
}
