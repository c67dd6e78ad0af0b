import { createRng } from "obligor";
import { readPortfolio } from "obligor/csv";
import { describe, expect, test } from "vitest";
import { expectRefusal, frozen, range } from "../../support.js";
import { column, lines } from "./support.js";

const PORTFOLIO = [
  { id: "Société", pd: 0.011, ead: 1250000.5, lgd: 0.45 },
  { id: "007", pd: 0.0003, ead: 98000, lgd: 0.6 },
];
const CLEAN = "id,pd,ead,lgd\nSociété,0.011,1250000.5,0.45\n007,0.0003,98000,0.6\n";
const EUROPEAN = "Name;PD;Exposure;Recovery\r\nSociété;1,1%;1.250.000,50 €;55 %\r\n007;0,03%;98.000 €;40 %\r\n";

test.each([
  ["clean text", CLEAN],
  ["a byte-order mark", Buffer.from(`\ufeff${CLEAN}`)],
  ["UTF-16", Buffer.from(`\ufeff${CLEAN}`, "utf16le")],
  ["unmarked big-endian UTF-16", Buffer.from(CLEAN, "utf16le").swap16()],
  ["Windows-1252 with a euro sign", Buffer.from(EUROPEAN.replaceAll("€", "\x80"), "latin1")],
  ["carriage returns", CLEAN.replaceAll("\n", "\r")],
  ["tabs", CLEAN.replaceAll(",", "\t")],
  ["semicolons, decimal commas and recoveries", EUROPEAN],
  ["a title and empty rows", `Loan book, June\n,,,\n${CLEAN.replace("\n007", "\n\n,,,\n007")}\n`],
  [
    "units in the header, quotes and extra columns",
    'Obligor ID, PD (bp), Note, EAD (USD), LGD %\nSociété, 110, "a, b", "$1,250,000.50", 45\n="007", 3, , "$98,000", 60',
  ],
])("%s gives the same portfolio", (_, data) => expect(readPortfolio(data).portfolio).toEqual(PORTFOLIO));

test("loadings become correlations, and other columns are kept", () => {
  const file = readPortfolio("pd,ead,lgd,lgd_sd,loading,Sector,Rating\n0.1,5,0.4,0.2,0.4,S1,BB");
  expect(file).toMatchObject({
    portfolio: [{ lgd: { mean: 0.4, sd: 0.2 } }],
    correlation: [0.16],
    sectors: ["S1"],
    otherColumns: { Rating: ["BB"] },
  });
});

test("options map columns, give units and supply what is missing", () => {
  const options = {
    columns: { pd: "Risk", ead: "Drawn" },
    units: { pd: "percent" },
    defaults: { lgd: 0.45, correlation: 0.2 },
    decimal: ",",
  };
  expect(readPortfolio("Risk;Drawn\n2;1.500", options)).toMatchObject({
    portfolio: [{ pd: 0.02, ead: 1500, lgd: 0.45 }],
    correlation: [0.2],
  });
});

test("a column of several currencies gets a note", () => {
  expect(readPortfolio("pd,ead,lgd,Currency\n0,1,1,USD\n0,1,1,JPY").notes).toEqual([
    expect.stringContaining('line 3, "JPY"'),
  ]);
});

test("repeated ids and sectors that look alike get a note", () => {
  expect(readPortfolio("id,sector,pd,ead,lgd\nA,Energy,0,1,1\nA,energy.,0,1,1").notes).toEqual([
    expect.stringContaining("lines 2 and 3"),
    expect.stringContaining("look alike"),
  ]);
});

test.each([
  ["pd,ead,lgd\n0.1,n/a,0.4", 'Line 2, column "ead": "n/a" is not a number'],
  ["pd,ead,lgd\n\n0.1,,0.4", 'Line 3, column "ead" is empty'],
  ["pd,ead,lgd\n1.5,10,0.4", /Line 2, column "pd".*percent/],
  ["pd;ead;lgd\n0;1.234;1", /Line 2, column "ead".*thousands separator/],
  ["pd;ead;lgd\n0,1;10;0.4", /Line 2, column "lgd".*decimal mark/],
  ["pd,ead,lgd\n0.1,1,000,0.4", "Line 2, column 4 has no header"],
  ["pd,ead,lgd\n0.1,10", 'Line 2, column "lgd" is missing'],
  ['id,pd,ead,lgd\n"A,0.1,10,0.4\nB,0.1,10,0.4', /Line 2, column "id" has a quote/],
  ["pd,ead,exposure,lgd\n0.1,1,2,0.4", "could each be ead"],
  ["pd,ead,lgd,recovery\n0.1,1,0.4,0.4", "the recovery implies 0.6"],
  ["pd,ead,lgd\n0.1,$5,0.4\n0.1,€5,0.4", /Line 3, column "ead".*not in \$/],
  ["id,pd,ead,lgd\nA,0.1,1,0.4\nB,0.1,2,0.4\nTotal,0.2,3,0.8", /Line 4.*"Total"/],
  ["pd,ead\n0.1,1", "no column for lgd"],
  [Buffer.concat([Buffer.from(CLEAN), Buffer.from("\xff,0,1,1", "latin1")]), "Line 4 has a byte that is not UTF-8"],
  ["book.csv", "not its name"],
  ["", "empty"],
])("%j is refused", (data, message) => expectRefusal(() => readPortfolio(data), message));

describe("ratings", () => {
  const ratings = { AAA: 0.0001, "BBB-": 0.004 };
  const read = (text, options) => readPortfolio(lines(text), { ratings, ...options });

  test("give the PDs, whatever their case, spaces and dashes", () => {
    const file = read("Rating,ead,lgd / aaa,1,1 / bbb −,5,1");
    expect([column(file, "pd"), file.ratings, file.notes]).toEqual([[0.0001, 0.004], ["AAA", "BBB-"], []]);
  });

  test("take the place of a PD column, with a note", () => {
    const file = read("S&P rating,PD,ead,lgd / AAA,n/a,1,1");
    expect([column(file, "pd"), file.notes]).toEqual([[0.0001], [expect.stringContaining("come from the ratings")]]);
  });

  test.each([
    ["Rating,ead,lgd / AAA,1,1 / BBB,5,1", {}, /^Line 3.*"BBB" is not a grade/],
    ["Rating,ead,lgd / constructor,1,1", {}, "is not a grade"],
    ["Rating,ead,lgd / aaa,1,1", { ratings: { AAA: 0.1, Aaa: 0.2 } }, "whose PDs differ"],
    ["S&P rating,Fitch rating,ead,lgd / AAA,AAA,1,1", {}, "could each be rating"],
    ["pd,ead,lgd / 0,1,1", {}, "no column for rating"],
    ["Rating,ead,lgd / AAA,1,1", { ratings: undefined }, "the option ratings"],
    ["Rating,ead,lgd / AAA,1,1", { ratings: { AAA: 5 } }, "write 0.05"],
  ])("%j with %j is refused", (text, options, message) => expectRefusal(() => read(text, options), message));
});

describe("borrowers", () => {
  const read = (header, rows, options) =>
    readPortfolio([header, ...rows].join("\n"), { defaults: { pd: 0.1, lgd: 1 }, ...options });

  test.each(["Issuer name", "Borrower", "obligor_id", "Counterparty ID"])("come from a column %j", (name) => {
    const file = read(`id,${name},ead`, ["1,A,1", "2,B,1", "3,A,1"]);
    expect([file.borrowers, column(file, "id"), file.notes]).toEqual([["A", "B", "A"], ["1", "2", "3"], []]);
    expect(file.otherColumns[name]).toEqual(file.borrowers);
  });

  test("leave the id as it is", () => {
    for (const columns of [{}, { borrower: "Obligor" }]) {
      const file = read("Obligor,ead", ["A,1", "A,5"], { columns });
      expect([column(file, "id"), file.borrowers, file.notes]).toEqual([["A", "A"], ["A", "A"], []]);
    }
  });

  test("that are missing do not become one borrower", () => {
    const file = read("id,Issuer,ead", ["1,,1", "2,,1", "3,n/a,1", "4,n/a,1", "5,#0,1"]);
    expect([new Set(file.borrowers).size, file.notes]).toEqual([5, [expect.stringContaining("4 in all")]]);
  });

  test("that look alike, or could be in either of two columns, get a note", () => {
    expect(read("id,Issuer,ead", ["1,Acme Inc.,1", "2,ACME INC,5"]).notes).toEqual([expect.stringContaining("alike")]);
    const file = read("id,Issuer,Counterparty,ead", ["1,A,B,1"]);
    expect([file.borrowers, file.notes]).toEqual([undefined, [expect.stringContaining("could each be borrower")]]);
  });
});

describe("other sources", () => {
  const rows = PORTFOLIO.map(Object.values);
  const decimalObject = (value) => ({ toString: () => String(value) });

  test.each([
    ["an ArrayBuffer", new TextEncoder().encode(CLEAN).buffer],
    ["rows under a title", [["Loan book"], [], ["id", "pd", "ead", "lgd"], ...rows, [null, undefined]]],
    ["records", PORTFOLIO],
    [
      "records of a database's types",
      [
        { ...PORTFOLIO[0], pd: decimalObject(0.011) },
        { ...PORTFOLIO[1], ead: 98000n, at: new Date(0) },
      ],
    ],
  ])("%s gives the same portfolio", (_, data) =>
    expect(readPortfolio(frozen(data))).toMatchObject({ portfolio: PORTFOLIO, notes: [] }),
  );

  test("a number is no text, and has no decimal mark to be in doubt", () => {
    const file = readPortfolio([{ ead: 1.234, pd: 1e-7, lgd: "0,45" }]);
    expect([file.portfolio, file.notes]).toEqual([[{ ead: 1.234, pd: 1e-7, lgd: 0.45 }], []]);
  });

  test.each([
    [[PORTFOLIO[0], { ...PORTFOLIO[1], ead: NaN }], 'Record 2, column "ead": "NaN" is not a number'],
    [[PORTFOLIO[0], { id: "B", pd: 0, lgd: 1 }], 'Record 2, column "ead" is empty'],
    [[PORTFOLIO[0], { id: null, pd: null }], 'Record 2, column "ead" is empty'],
    [[{ ...PORTFOLIO[0], ead: new Date(0) }], "is not a number"],
    [[{ ...PORTFOLIO[0], ead: [1, 234] }], "is not a number"],
    [
      [
        ["pd", "ead", "lgd"],
        [0, true, 1],
      ],
      'Row 2, column "ead"',
    ],
    [[{ risk: 1 }], "The data has no column for pd"],
    [{ Loans: [] }, "one sheet"],
    [[], "no rows"],
    [["a,b"], "data[0] must be"],
  ])("%j is refused", (data, message) => expectRefusal(() => readPortfolio(data), message));
});

test("a number is the double nearest to its digits, however many it has and however it is grouped", () => {
  const rng = createRng(8);
  const digits = (most) => range(1 + Math.floor(most * rng.uniform()), () => Math.floor(10 * rng.uniform())).join("");
  const loans = range(3000, () => [`0.${digits(24)}`, `1${digits(12)}.${digits(8)}`, `${digits(2)}.${digits(18)}`]);
  const expected = loans.map(([pd, ead, lgd]) => ({ pd: Number(pd), ead: Number(ead), lgd: Number(`${lgd}e-2`) }));
  const text = ["pd;ead;lgd", ...loans.map(([pd, ead, lgd]) => `${pd};${ead};${lgd}%`)].join("\n");
  const grouped = text.replaceAll(".", ",").replace(/(?<=;\d*\d)(?=(\d{3})+,)/g, ".");
  for (const data of [text, grouped]) expect(readPortfolio(data, { totals: "keep" }).portfolio).toEqual(expected);
});
