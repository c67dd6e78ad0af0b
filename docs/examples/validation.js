// Prints docs/validation.md.
import * as obligor from "obligor";
import { printAwkward } from "../../bench/awkward/table.js";
import { printCoverage, SEEDS } from "../../bench/coverage/table.js";
import * as books from "./books.js";
import { fixed, printTable } from "./markdown.js";
import { cdsCase, HULL_WHITE, trancheCase } from "./turnbullCases.js";

const rng = obligor.createRng("validation");
const section = (title, text) => console.log(`## ${title}\n\n${text}\n`);
const HEADER = ["Figure", "Reference", "obligor"];
const row = (label, reference, ours, decimals, scale) => [
  label,
  fixed(reference, decimals, scale),
  fixed(ours, decimals, scale),
];

console.log(`# Validation

Our figures beside published ones. "Computed" references come from independent quadrature, convolution or simulation in
Python. A figure after ± is one standard error. \`node docs/examples/validation.js\` prints this page.
`);

section("Merton", "Hull, Example 24.3, with further digits computed.");
const firm = obligor.calibrateMerton({ equity: 3, equityVolatility: 0.8, debt: 10, rate: 0.05, horizon: 1 });
printTable(HEADER, [
  row("Assets", 12.39538719, firm.assetValue, 8),
  row("Volatility", 0.2123047134, firm.volatility, 10),
  row("PD", 0.1269712411, firm.pd, 10),
]);

section(
  "Student t copula",
  "CCruncher 2.6.1 with 3,000,000 paths, on its sample of 1,000 names in two sectors. We run 1,000,000.",
);
const plain = obligor.simulateLosses({ ...books.ccruncherBook(), paths: 1e6, rng });
printTable(
  HEADER,
  books.CCRUNCHER_TAIL.flatMap(([level, quantile, value, standardError]) => [
    row(`VaR ${100 * level}%`, quantile, obligor.valueAtRisk(plain, level), 1),
    row(`ES ${100 * level}%`, { value, standardError }, obligor.expectedShortfall(plain, level), 2),
  ]),
);

section("Concentration", "Computed; for lumpy-50, VaR and ES to the nearest 1,000. Ours are from `exactLosses`.");
const concentrated = [
  ["lumpy-50, 99.9%", books.lumpyBook(), 0.999, [30_380_238, 42_018_000, 52_019_000], 0],
  ["One large name, 99.99%", books.oneLargeNameBook(), 0.9999, [131.9398, 170, 199.3014], 4],
];
printTable(
  HEADER,
  concentrated.flatMap(([name, book, level, references, decimals]) => {
    const losses = obligor.exactLosses(book);
    const ours = [
      obligor.asrfValueAtRisk({ ...book, level }),
      obligor.valueAtRisk(losses, level),
      obligor.expectedShortfall(losses, level),
    ];
    return ["ASRF VaR", "VaR", "ES"].map((measure, k) => row(`${name}: ${measure}`, references[k], ours[k], decimals));
  }),
);

section("Basel IRB", "Basel II, Annex 5: corporate risk weights in percent, at LGD 45% and maturity 2.5.");
printTable(
  HEADER,
  books
    .referenceTable("basel-risk-weights.csv")
    .filter((_, k) => k % 6 === 0)
    .map(({ pd, corporate_lgd45 }) =>
      row(
        `PD ${fixed(pd, 2, 100)}%`,
        corporate_lgd45,
        100 * obligor.baselRiskWeight({ assetClass: "corporate", pd, lgd: 0.45 }),
        2,
      ),
    ),
);

section(
  "Rare events",
  "The 21-factor book of Glasserman and Li (2005), tuned once at 10,000, with 200,000 paths. The probabilities are\ncomputed, to 0.3%; the variance reductions are theirs.",
);
const tuned = obligor.importanceSampleLosses({
  ...books.twentyOneFactorBook(),
  target: { loss: 10_000 },
  paths: 200_000,
  rng,
});
printTable(
  ["P(L > y), %", "Reference", "obligor", "Published reduction", "Ours", "Ratio"],
  books.TWENTY_ONE_FACTOR_TAIL.map(([loss, probability, published]) => {
    const tail = obligor.tailProbability(tuned, loss);
    const reduction = (tail.value * (1 - tail.value)) / 200_000 / tail.standardError ** 2;
    return [
      ...row(fixed(loss), probability, tail, 5, 100),
      published,
      fixed(reduction),
      fixed(reduction / published, 1),
    ];
  }),
);
console.log("Computed, against 50,000 paths.\n");
printTable(
  [...HEADER, "Relative error"],
  books.RARE_EVENTS.map(([name, book, loss, probability]) => {
    const tail = obligor.tailProbability(
      obligor.importanceSampleLosses({ ...book(), target: { loss }, paths: 50_000, rng }),
      loss,
    );
    return [
      `${name}: P(L > ${loss})`,
      probability.toExponential(3),
      tail.value.toExponential(3),
      `± ${fixed(tail.standardError / tail.value, 1, 100)}%`,
    ];
  }),
);

section(
  "Seasoning",
  "The two loans of Varsanyi (2008): the computed chance, in percent, that both default in the year. 1,000,000 paths.",
);
const loans = books.VARSANYI_CURVES.map((curve) => ({ curve, ead: 1, lgd: 1 }));
printTable(
  HEADER,
  books.VARSANYI_JOINT.flatMap(([loading, perPeriod, , oneDraw]) =>
    Object.entries({ "per-period": perPeriod, "default-time": oneDraw }).map(([dependence, reference]) => {
      const copula = obligor.gaussianCopula({ correlation: loading ** 2 });
      const { losses } = obligor.simulateSeasonedDefaults({ loans, copula, periods: 12, dependence, paths: 1e6, rng });
      return row(`Loading ${loading}, ${dependence}`, reference, obligor.tailProbability(losses, 1), 3, 100);
    }),
  ),
);

section(
  "Tranches",
  "Hull and White (2004), Table 7, as QuantLib's tests give it: par spreads in bp, good to 2.5% or 1 bp.",
);
printTable(
  HEADER,
  HULL_WHITE.map(({ correlation, attachment, detachment, options, spread }) =>
    row(
      `${fixed(attachment, 0, 100)}-${fixed(detachment, 0, 100)}%, correlation ${correlation}`,
      spread,
      1e4 * obligor.priceContract(options).parSpread,
    ),
  ),
);

section(
  "P&L bounds",
  "Turnbull (2005), with the seller at 100 bp and 100,000 paths. The paper's figures differ from the computed ones by\nits own noise and, for the equity tranche, by an accrual convention that it does not state.\n`node docs/examples/turnbull.js` prints all six of its tables, in a few minutes.",
);
const deals = [
  ...books
    .referenceTable("turnbull-cds.csv")
    .filter((each) => each.table === "2A")
    .map((each) => [`CDS on ${each.reference_bp} bp`, each, cdsCase]),
  ...books
    .referenceTable("turnbull-cdo.csv")
    .filter((each) => each.correlation === 0.25)
    .map((each) => [`${100 * each.attachment}-${100 * each.detachment}% tranche`, each, trancheCase]),
];
printTable(
  ["Figure", "Computed", "obligor", "Paper"],
  deals
    .filter(([, each]) => each.seller_bp === 100)
    .flatMap(([name, each, optionsOf]) => {
      const options = { ...optionsOf(each), paths: 100_000, rng };
      const ours = { ...obligor.pnlBounds(options), exact: obligor.exactPnl(options) };
      return ["lower", "exact", "upper"].map((key) => [
        ...row(`${name}, ${key}`, { value: each[key], standardError: each[`${key}_se`] }, ours[key]),
        fixed(each[`paper_${key}`]),
      ]);
    }),
);

section(
  "Coverage",
  `The percentage of 95% intervals that hold an independent answer, over ${SEEDS} seeds, at the 99.9% level. Chance alone moves
a figure by about 1.5 points either way. Those under 90 are in bold. The last column is the percentage of runs with a note.

\`node bench/coverage.js [pattern]\` runs the study and saves the counts that this page prints. The books are in
\`bench/coverage/books.js\`: the first four are ordinary, and the others awkward. To add an estimator, list it in
\`bench/coverage/estimators.js\`.

| Estimator | Right answer, from code that shares nothing with the library |
| --- | --- |
| Plain, importance, contributions, incremental risk, migration, asset paths, seasoning by default time | Quadrature over the factors, and a Fourier transform of the loss on a lattice |
| Seasoning per period | The chain of the number of survivors |
| First passage | The reflection principle; on dates, the density carried forward |
| lumpy-50, P&L | Computed in Python. The tranches' references are simulated, with errors far below these runs' |

- VaR, and capital with it, covers more often than 95% when losses are discrete. So does a run with a note, whose
  intervals allow for the losses that it missed.
- Contributions are those of a book's last class of names and of the rest. A contribution to VaR is held against the mean
  at exactly VaR, although it is a mean over a window.`,
);
printCoverage();

section(
  "Awkward inputs",
  `Seeded books with skewed LGDs, giants, PDs at 0, 1 and the level, correlations at the ends, hedges, shared borrowers, amounts
over twelve orders of size, protection, scenario exposures and every kind of copula, alone and in mixtures. Contracts, ratings,
loans and cubes are made in the same spirit. \`node bench/awkward.js [pattern]\` runs the study and saves the counts below, and the
tests run a few of its cases.

A fault is an exception, a broken identity or bound, an exact figure outside its stated accuracy, or a simulated one that is
off by both about six standard errors and 0.1%. A figure with a note is excused from the last two. Importance runs have only 2,000
or 3,000 paths, and plain ones 10,000. "Held" is the share of 95% intervals that hold the right answer, or of exact figures within
their stated accuracy, notes or not. Many books have so few outcomes that a figure has no error, which raises that share.

The library was corrected on these same seeds, so they flatter it. On seeds that it has not been corrected on, about one small book in
1,000 shows a fault, as a rule a simulated figure that missed a rare outcome. To try some, give a count and a first seed after the pattern.`,
);
printAwkward();
