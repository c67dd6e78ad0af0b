// One large run in a process of its own, so that its peak memory can be read: node large.js CASE SIZE
import { createRng, expectedCreditLoss, lossSummary, simulateLosses, simulateSeasonedDefaults } from "obligor";
import { lumpyBook } from "../docs/examples/books.js";
import { timed } from "./measure.js";
import { bankBook, countryBook, loanTape, mortgageBook } from "./workloads.js";

const rng = createRng(1);
const cases = {
  obligors: (size) => [simulateLosses, { ...bankBook({ size }), paths: 10_000 }],
  weights: (size) => [simulateLosses, { ...countryBook({ size, countries: 80, industries: 120 }), paths: 1000 }],
  paths: (paths) => [(options) => lossSummary(simulateLosses(options)), { ...lumpyBook(), paths }],
  loans: (ages) => [simulateSeasonedDefaults, { ...loanTape({ size: 100_000, periods: 360, ages }), paths: 1000 }],
  provisions(size) {
    const { loans, ...rest } = mortgageBook(1);
    const { ead } = loans[0];
    const aged = loanTape({ size, ages: size }).loans.map((loan) => ({ ...loan, ead, effectiveRate: 0.05 }));
    return [() => expectedCreditLoss({ ...rest, loans: aged })];
  },
};
const [run, options] = cases[process.argv[2]](Number(process.argv[3]));
const { seconds } = await timed(() => run({ ...options, rng }), 1);
console.log(JSON.stringify({ seconds, megabytes: (process.resourceUsage().maxRSS * 1024) / 1e6 }));
