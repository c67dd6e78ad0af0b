import { createRng, expectedShortfall, gaussianCopula, importanceSampleLosses } from "obligor";
import { expect, test } from "vitest";
import { expectClose, range, total } from "../../support.js";
import { workbook } from "../../workbook.js";
import { lines } from "../csv/support.js";
import { commandFolder } from "./support.js";

const LOANS = range(30, (i) => ({
  id: `L${i}`,
  country: ["CH", "US", "Other"][i % 3],
  trade: ["Cars", "Other"][i % 2],
  pd: [0.01, 0.03][i % 2],
  ead: 1000 + 37 * i,
  loadings: [(i % 4) / 8, (i % 3) / 8],
}));
const csv = (header, rows) => [header, ...rows].join("\n");
const { start, read, table } = commandFolder({
  "loans.csv": csv(
    "Loan,Country,Trade,PD,EAD,LGD",
    LOANS.map(({ id, country, trade, pd, ead }) => [id, country, trade, pd, ead, 0.5]),
  ),
  "alphas.csv": csv("Loan,Alpha_US,Alpha_CH", LOANS.map(({ id, loadings }) => [id, ...loadings]).toReversed()),
  "regions.csv": lines(",CH,EU,US / CH,1,0.6,0.3 / EU,0.6,1,0.4 / US,0.3,0.4,1"),
  "both.csv": lines(",CH,US,Cars,Other / CH,1,0,0,0 / US,0,1,0,0 / Cars,0,0,1,0 / Other,0,0,0,1"),
  "fitted.csv": lines("id,pd,ead,lgd,recovery,CH,R2 / A,0.01,1,1,0.5,0.5,0.3"),
  "explained.csv": csv(
    "Loan,CH,R2",
    LOANS.map(({ id }) => [id, 0.5, 0.25]),
  ),
  "few.csv": lines("Loan,Desk / L0,A / L1,B"),
  "twice.csv": lines("Country,Zone / CH,1 / CH,2 / US,3 / Other,4"),
  "high.csv": lines("id,pd,ead,lgd,F1,F2 / A,0.01,1,1,0.1,0.1 / B,0.01,1,1,0.8,0.8"),
  "classes.csv": lines(
    "id,pd,ead,lgd,Class,Due,Sales / A,0.01,100,0.45,Corporate,2028-07-01, / B,0.01,200,0.25,mortgage,, / " +
      "C,0.01,400,0.45,SME,2028-07-01,5 / D,1,800,0.45,Other retail,,",
  ),
  "bank.xlsx": workbook({
    Loans: [
      ["Loan", "Party", "LGD", "Status"],
      ["A", "P", 0.5, "open"],
      ["B", "Q", 0.25, "open"],
      ["C", "Q", 1, "repaid"],
    ],
    Curves: [
      ["Name", "Tenor", "PD"],
      ["P", 1, 0.02],
      ["P", 2, 0.05],
      ["Q", 1, 0.04],
    ],
    Months: [
      ["Day", "Loan", "EAD", "LGD"],
      ["2025-04-30", "A", 1, 0],
      ["2025-05-30", "B", 300, 0],
      ["2025-05-30", "A", 100, 0],
    ],
  }),
});

const shortfallIn = (out) =>
  table(`${out}/summary.csv`).findLast(({ measure }) => measure === "expectedShortfall").value;

function shortfallUnder(dependence) {
  const book = { portfolio: LOANS.map(({ pd, ead }) => ({ pd, ead, lgd: 0.5 })), copula: gaussianCopula(dependence) };
  const run = { target: { level: 0.999 }, plainShare: 0.5, paths: 2000, rng: createRng("1") };
  return expectedShortfall(importanceSampleLosses({ ...book, ...run }), 0.999).value;
}

test("sheets are joined by key, and each filter applies to the table before it", () => {
  const { stdout } = start(
    "bank.xlsx#Loans --where Status=open --join bank.xlsx#Curves --on Party=Name --where Tenor=1 " +
      "--join bank.xlsx#Months --on Loan --where Day={date} --take EAD --date 2025-05-30",
  );
  // 0.02 * 100 * 0.5 + 0.04 * 300 * 0.25
  expect(stdout).toMatch(/Exposure +400.00\nExpected loss +4.00 /);
  expect(stdout).toContain('bank.xlsx#Months joined on "Loan" where "Day" is "2025-05-30"');
});

test(
  "loadings are matched to loans by key and to the matrix by name, from a file or from columns",
  { tags: "long" },
  () => {
    const factorCorrelation = [
      [1, 0.3],
      [0.3, 1],
    ];
    const right = shortfallUnder({ loadings: LOANS.map(({ loadings }) => loadings), factorCorrelation });
    const { stdout } = start(
      "loans.csv --loadings alphas.csv --factor-correlation regions.csv --paths 2000 --out file",
    );
    expect(stdout).toMatch(/"Alpha_US" on "US", "Alpha_CH" on "CH"[^]*factors of the matrix: "EU"/);
    expect(stdout).not.toContain("like factor loadings");
    start(
      "loans.csv --join alphas.csv --loadings Alpha_US,Alpha_CH --factor-correlation 0.3 --paths 2000 --out columns",
    );
    for (const out of ["file", "columns"]) expectClose(shortfallIn(out), right, 1e-12);
  },
);

test("columns name factors, and the country Other is not the trade Other", { tags: "long" }, () => {
  start("loans.csv --factors Country=2,Trade --factor-correlation 0.2 --correlation 0.3 --paths 2000 --out named");
  const weights = LOANS.map(({ country, trade }) => ({ [`country ${country}`]: 2, [`trade ${trade}`]: 1 }));
  expectClose(shortfallIn("named"), shortfallUnder({ correlation: 0.3, weights, sectorCorrelation: 0.2 }), 1e-12);
});

test("--by sums the rows of any column, and the released files keep their columns", { tags: "long" }, () => {
  start("loans.csv --by country,PD --sector Trade --out by");
  const [groups, rows] = [table("by/groups.csv"), table("by/contributions.csv")];
  expect(groups.map(({ by, group }) => `${by} ${group}`).join()).toBe(
    "Sector Cars,Sector Other,Country CH,Country US,Country Other,PD 0.01,PD 0.03",
  );
  const inUs = (list) => total(list.filter((_, i) => LOANS[i].country === "US"));
  expect([groups[3].rows, groups[3].exposure]).toEqual([10, inUs(LOANS.map(({ ead }) => ead))]);
  expectClose(groups[3].expectedShortfall, inUs(rows.map((row) => row.expectedShortfall)), 1e-12);
  expectClose(groups[3].expectedLoss, inUs(LOANS.map(({ pd, ead }) => (pd * ead) / 2)), 1e-12);
  const figure = (name) => ["", "StandardError", "Low", "High"].map((ending) => name + ending);
  for (const file of ["contributions", "contributions-by-sector"])
    expect(Object.keys(table(`by/${file}.csv`)[0])).toEqual([
      "id",
      ...figure("expectedShortfall"),
      ...figure("valueAtRisk"),
    ]);
});

test("Basel capital takes each row's class, maturity and turnover", { tags: "long" }, () => {
  const { stdout } = start("classes.csv --basel Class --maturity Due --turnover Sales --date 2025-12-31 --out basel");
  // Basel II, Annex 5: the risk weights at a PD of 1% and 2.5 years. The 913 days here are 2.501 years.
  const weights = table("basel/basel.csv").map((row) => row.riskWeightedAssets / row.exposure);
  [0.9232, 0.3133, 0.724, 0].forEach((weight, k) => expect(weights[k]).toBeCloseTo(weight, 3));
  expect(stdout).not.toMatch(/^Note/m);
  expect(read("basel/report.html")).toMatch(/Basel IRB capital 99.9%<\/h3><p><b>35.6</);
});

test("of two columns for one field, the assumptions name the one that was used", () => {
  expect(start("fitted.csv --column loading=CH --column recovery=recovery").stdout).toMatch(
    /1 less the column "recovery"[^]*the square of the column "CH"/,
  );
});

test.each([
  ["loans.csv --join few.csv", /not in few.csv: "L2" \(line 4\).*--unmatched keep/],
  ["loans.csv --join twice.csv", /same key differ: "CH" \(line 2, line 3\).*--where.*--on/],
  ["loans.csv --on Loan --join few.csv", /--on must follow/],
  ["loans.csv --where Country=CH --where Country=US", /two values for "Country"/],
  ["loans.csv --loadings alphas.csv", /need --factor-correlation/],
  ["loans.csv --loadings alphas.csv --correlation 0.2", /--correlation cannot go with --loadings/],
  ["high.csv --loadings F1,F1 --factor-correlation 0", /--loadings repeats "F1"/],
  ["high.csv --loadings F1,F2 --factor-correlation 0", /loadings row of "B".*at most 1/],
  ["high.csv --loadings F1,F2 --factor-correlation regions.csv", /"F1" is not in the matrix/],
  ["loans.csv --factors Country,Trade --factor-correlation both.csv", /"Country: Other" and "Trade: Other"/],
  ["loans.csv --loadings explained.csv --factor-correlation 0", /"R2" seems to be no factor/],
  ["loans.csv --by Contry", /Did you mean "Country"/],
  ["classes.csv --basel Class --maturity Due", /of "A".*--date/],
  ["classes.csv --basel sme", /needs --turnover/],
  ["classes.csv --basel retail", /The classes are "corporate"/],
  ["loans.csv --date 2025-02-30", /--date must be a date/],
])("%s is refused", (args, message) => {
  expect(start(args)).toMatchObject({ status: 1, stdout: "", stderr: expect.stringMatching(message) });
});
