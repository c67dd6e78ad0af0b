import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { exactContributions, gaussianCopula } from "obligor";
import { expect, test } from "vitest";
import { lines } from "../csv/support.js";
import { expectClose, range, total } from "../../support.js";
import { workbook, workbookParts, zipped } from "../../workbook.js";
import { commandFolder } from "./support.js";

const { folder, start, read, table } = commandFolder();

const PDS = { AA: 0.001, BB: 0.02, B: 0.06 };
const LOANS = range(60, (i) => [
  `L${i}`,
  ["CH", "eu", "US"][i % 3],
  Object.keys(PDS)[Math.floor(i / 20)],
  1000 + 37 * i,
  0.5,
]);
const HEADER = ["Loan", "Region", "Rating", "EAD", "LGD"];
const MATRIX = [
  [null, "US", "CH", "EU"],
  ["US", 1],
  ["CH", 0.3, 1],
  ["EU", 0.4, 0.6, 1],
];
const GRADES = [["Rating", "PD"], ...Object.entries(PDS)];
const FILES = {
  "loans.csv": [HEADER, ...LOANS].join("\n"),
  "pds.csv": GRADES.join("\n"),
  "regions.csv": MATRIX.join("\n"),
  "bank.xlsx": workbook({ Loans: [HEADER, ...LOANS], Grades: GRADES, Regions: MATRIX }),
  "bonds.csv": lines("Issuer name,pd,ead,lgd / =Acme,0.02,100,1 / =Acme,0.03,50,1 / Bolt,0,1,1"),
  "summary.csv": lines("id,pd,ead,LGD (%),Correlation 2025 / A,0.01,100,0.4,0.2"),
  "split.csv": lines("Issuer,pd,ead,lgd,rho / A,0.1,1,1,0.2 / A,0.1,5,1,0.3"),
  "pair.csv": lines("Bond,issuer,sector,pd,ead,lgd / a,A,X,0.1,60,1 / b,A,Y,0.1,40,1 / c,B,Y,0.2,30,1"),
  "nested.csv": ["issuer,pd,ead,lgd", ...range(101, (i) => `${i >> 1},${(1 + (i % 2)) / 1000},1,1`)].join("\n"),
  "long.csv": ["pd,ead,lgd", ...range(3001, () => "0.0001,1,1")].join("\n"),
  "beta.csv": ["pd,ead,lgd,lgd sd", ...range(26, () => "0.001,1,0.5,0.2")].join("\n"),
  "twice.csv": lines("Rating,PD / A,0.1 / A,0.2"),
};
for (const [name, data] of Object.entries(FILES)) writeFileSync(join(folder, name), data);

test(
  "a rated book runs with its PD table and its regions' correlations, from CSV or from a workbook",
  { tags: "long" },
  () => {
    const { stdout } = start("loans.csv --ratings pds.csv --sector-correlation regions.csv --paths 4000 --out csv");
    expect(stdout).toMatch(/sector factors by the column "Region"[^]*Contributions by sector/);
    const [whole] = table("csv/control-totals.csv");
    expect([whole.rows, whole.exposure]).toEqual([60, total(LOANS.map((loan) => loan[3]))]);
    expectClose(whole.expectedLoss, total(LOANS.map(([, , grade, ead, lgd]) => PDS[grade] * ead * lgd)), 1e-14);
    const { value } = table("csv/summary.csv").findLast(({ measure }) => measure === "expectedShortfall");
    const [sectors, loans] = [table("csv/contributions-by-sector.csv"), table("csv/contributions.csv")];
    expect([sectors.map(({ id }) => id), loans[59].id]).toEqual([["CH", "EU", "US"], "L59"]);
    for (const rows of [sectors, loans]) expectClose(total(rows.map((row) => row.expectedShortfall)), value, 1e-9);
    expect(read("csv/report.html")).toMatch(/<svg[^]*Assumptions[^]*SHA-256[^]*Control totals by rating/);

    start(
      "bank.xlsx --sheet Loans --sector Region --ratings bank.xlsx#Grades --sector-correlation bank.xlsx#Regions --paths 4000 --out xlsx",
    );
    expect(read("xlsx/summary.csv")).toBe(read("csv/summary.csv"));
  },
);

test("a borrower's rows default together, on one correlation that is stated", { tags: "long" }, () => {
  expect(start("bonds.csv --level 0.99 --out bonds").stdout).toMatch(/2 in 3 rows[^]*each borrower's lowest PD/);
  // Both bonds default with probability 2%, which is beyond the level. Apart, they would with about 0.1%.
  expect(table("bonds/summary.csv").find(({ measure }) => measure === "valueAtRisk").value).toBe(150);
  expect(table("bonds/contributions-by-borrower.csv")[0].id).toBe("'=Acme");
  expect(start("bonds.csv --level 0.99 --column borrower=").stdout).toMatch(/\nVaR 99% +100\b/);
});

test("a small book on one factor gets exact figures, and the report says so", () => {
  const { stdout } = start("pair.csv --correlation 0 --level 0.95 --out pair");
  for (const text of [stdout, read("pair/report.html")]) expect(text).toMatch(/Method\b.*exact, by convolution/);
  expect(stdout).toMatch(/\nMeasure +Value\n/);
  expect(table("pair/contributions.csv").map(({ id }) => id)).toEqual(["a", "b", "c"]);
  // The worst 5% are a loss of 130 with probability 2%, and of 100 for the other 3%.
  const tail = table("pair/summary.csv").filter(({ level }) => level === 0.95);
  expect(tail.map(({ standardError }) => standardError)).toEqual([0, 0, 0]);
  const shares = (name) => table(`pair/${name}.csv`).map((row) => Number(row.expectedShortfall.toFixed(9)));
  expectClose(tail[1].value, 112, 1e-12);
  expect(["contributions", "contributions-by-sector", "contributions-by-borrower"].map(shares)).toEqual([
    [60, 40, 12],
    [60, 52],
    [100, 12],
  ]);
});

test.each([
  ["pair.csv --seed 7", /simulation .* 100,000 paths, seed "7"$/],
  ["pair.csv --method simulation", /simulation .* seed "1"$/],
  ["pair.csv --sector-correlation 0.5 --column borrower=", /simulation .* several factors$/],
  ["long.csv", /exact, by/],
  ["beta.csv", /simulation .* over 25 rows and a random LGD/],
  ["nested.csv", /simulation .* over 100 rows and a borrower with several PDs/],
  ["nested.csv --method exact", /exact, by/],
])("%s states its method", { tags: "long" }, (args, method) =>
  expect(/^Method.*/m.exec(start(args).stdout)[0]).toMatch(method),
);

test("the notes on the file and on the run reach the terminal, the page and the folder", () => {
  const { stdout } = start("summary.csv --paths 20 --out notes");
  for (const text of [stdout, read("notes/report.html"), read("notes/assumptions.csv")]) {
    expect(text).toMatch(/--unit lgd=percent[^]*--column correlation=HEADER[^]*too few to trust[^]*more --paths/);
  }
});

test.each([
  ["loans.csv", "Or give each grade's PD with --ratings."],
  ["loans.csv --ratings twice.csv", 'twice.csv: The grade "A" is listed twice'],
  ["loans.csv --ratings pds.csv --sector-correlation 0.5", "--sector HEADER"],
  [
    "loans.csv --ratings pds.csv --sector Rating --sector-correlation regions.csv",
    'The sector "AA" is not in the matrix',
  ],
  ["loans.csv --ratings pds.csv --sector-correlation pds.csv", "the same sectors"],
  ["bank.xlsx#Loan --ratings pds.csv", 'Did you mean "Loans"?'],
  ["bank.xlsx", 'Sheet "Loans": Row 1 has no column for pd'],
  ["summary.csv --out .", "would write over summary.csv"],
  ["split.csv", 'Two rows are of the borrower "A"'],
  ["pair.csv --method exact --seed 2", "--seed is for a simulation"],
  ["pair.csv --method exact --sector-correlation 0.5 --column borrower=", "needs a single factor"],
  ["pair.csv --method exakt", 'Did you mean "exact"?'],
  ["--sheet Loans", "--sheet needs a workbook"],
  ["absent.csv", "ENOENT"],
  ["--level 99", "write 0.99"],
  ["--levels 0.9", "Unknown option"],
])("%s fails with one line", (args, message) => {
  const { status, stdout, stderr } = start(args);
  expect([status, stdout, stderr]).toEqual([1, "", expect.stringMatching(/^Error: .*\n$/)]);
  expect(stderr).toContain(message);
});

const notesOf = (args) => start(args).stdout.match(/^Note .*/gm) ?? [];

test(
  "every unused column that looks like a risk input is named in a note, and the others beside the assumptions",
  { tags: "long" },
  () => {
    const risky = [
      "Alpha_CH",
      "Factor 2",
      "w1",
      "EU",
      "Collateral value",
      "Guarantor",
      "MaturityDate",
      "CCF",
      "Seniority",
    ];
    const plain = { City: "Bern", Coupon: 0.04, "Risk weight": 0.5 };
    const row = [0.01, 100, 0.4, ...risky.map(() => 0.3), ...Object.values(plain), ""];
    writeFileSync(join(folder, "wide.csv"), [["pd,ead,lgd", ...risky, ...Object.keys(plain), "Tenor"], row].join("\n"));
    const { stdout } = start("wide.csv");
    const named = (lines) =>
      lines
        .join()
        .match(/(?<=")\w[\w ]*(?=")/g)
        .sort();
    expect(named(stdout.match(/^Note .*/gm))).toEqual(risky.toSorted());
    expect(named(stdout.match(/^Other columns .*/m))).toEqual([...risky, ...Object.keys(plain)].sort());
    expect(notesOf("wide.csv --column loading=Alpha_CH").join()).not.toContain("Alpha_CH");
    expect(notesOf("loans.csv --ratings pds.csv")).toEqual([]);
  },
);

test.each([
  ["Rating,Prob / AA,0.01", 'columns "Rating" and "PD"'],
  ["AA,0.01 / B,0.1", 'columns "Rating" and "PD"'],
  ["Rating,PD,PD / AA,0.01,0.1", "Rename one."],
  ["Rating;PD / AA;1,000", "a fourth decimal"],
  ["Rating,PD,PD 2024 / AA,0.001,0.2 / BB,0.02,0.3 / B,0.06,0.4", "delete the other"],
  ["Rating,PD,LGD / AA,0.001,45 / BB,0.02,x / B,0.06,4", 'and not "LGD"'],
])("the advice on the ratings table %s is about that table", { tags: "long" }, (text, advice) => {
  writeFileSync(join(folder, "grades.csv"), lines(text));
  const { stdout, stderr } = start("loans.csv --ratings grades.csv");
  const [said] = /^(Error:|Note) +grades.csv: .*/m.exec(stdout + stderr);
  expect(said).toContain(advice);
  expect(said).not.toContain("--");
});

test("a book that is worth threads gets the figures of the plain calls", { tags: "long" }, () => {
  const portfolio = range(5100, (i) => ({ pd: (1 + (i % 7)) / 1000, ead: 1 + (i % 5), lgd: 1 }));
  const rows = portfolio.map(({ pd, ead, lgd }) => [pd, ead, lgd]);
  writeFileSync(join(folder, "many.csv"), ["pd,ead,lgd", ...rows].join("\n"));
  start("many.csv --correlation 0.2 --out many");
  const { obligors } = exactContributions({ portfolio, copula: gaussianCopula({ correlation: 0.2 }), level: 0.999 });
  expect(table("many/contributions.csv").map((row) => row.expectedShortfall)).toEqual(
    obligors.map(({ expectedShortfall }) => expectedShortfall.value),
  );
});

test(
  "a hidden sheet is read only by name, and a visible one that is passed over has its fault told",
  { tags: "long" },
  () => {
    const book = (pd) => [
      ["pd", "ead", "lgd"],
      [pd, 100, 1],
    ];
    const parts = workbookParts({ Now: book({ error: "#N/A" }), Old: book({ value: 0.5, format: '0.00"%"' }) });
    writeFileSync(join(folder, "shown.xlsx"), zipped(parts));
    parts["xl/workbook.xml"] = parts["xl/workbook.xml"].replace('name="Old"', 'name="Old" state="hidden"');
    writeFileSync(join(folder, "hidden.xlsx"), zipped(parts));
    expect(start("hidden.xlsx")).toMatchObject({ status: 1, stderr: expect.stringContaining('"Now", cell A2') });
    expect(start("hidden.xlsx#Old").stdout).toMatch(/Expected loss +0.50 in closed/);
    expect(notesOf("shown.xlsx").join()).toMatch(/"Old" was read.*"Now", cell A2/);
  },
);
