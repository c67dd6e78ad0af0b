import { joinTables, readPortfolio } from "obligor/csv";
import { expect, test } from "vitest";
import { expectRefusal, frozen } from "../../support.js";
import { sheetOf } from "../xlsx/support.js";
import { column, lines } from "./support.js";

const LOANS = lines("Loan book / Loan,Rating,EAD,LGD / 007,BB,1000.5,0.45 / 7,A,2500,0.25 / 8,BB,900,0.5");
const withPds = (text, more) => joinTables(LOANS, [{ table: lines(text), name: "PDs", ...more }]);

test("files with their own delimiters, decimal marks and titles make one book", () => {
  const joined = joinTables(LOANS, [
    { table: Buffer.from(lines("Master scale /  / Rating;PD (%) / A;0,125 / BB;1,5")) },
    { table: lines("Contract\tAlpha CH\tAlpha EU / 8\t0\t-0.2 / 7\t0.3\t10% / 007\t0.5\t0"), on: { loan: "Contract" } },
  ]);
  expect(joined.header).toEqual(["Loan", "Rating", "EAD", "LGD", "PD (%)", "Alpha CH", "Alpha EU"]);
  const file = readPortfolio(joined, { columns: { id: "Loan" }, numbers: ["Alpha CH", "Alpha EU"] });
  expect(file.portfolio).toEqual([
    { id: "007", pd: 0.015, ead: 1000.5, lgd: 0.45 },
    { id: "7", pd: 0.00125, ead: 2500, lgd: 0.25 },
    { id: "8", pd: 0.015, ead: 900, lgd: 0.5 },
  ]);
  expect([file.numbers, file.notes]).toEqual([{ "Alpha CH": [0.5, 0.3, 0], "Alpha EU": [0, 0.1, -0.2] }, []]);
});

test("a key may come from an earlier join, have two columns, or be narrowed by where", () => {
  const parties = frozen([
    { Loan: "007", Party: 1 },
    { Loan: 7, Party: 2 },
    { Loan: 8, Party: 1 },
  ]);
  const curves = lines("Party,Rating,Tenor,PD / 1,BB,1.0,0.01 / 1,BB,2.0,0.03 / 2,A,1.0,0.002");
  const joins = [{ table: parties }, { table: curves, on: ["Party", "Rating"], where: { Tenor: 1 }, columns: ["PD"] }];
  const file = readPortfolio(joinTables(LOANS, frozen(joins)));
  expect([column(file, "pd"), file.notes]).toEqual([[0.01, 0.002, 0.01], []]);
  expect(joinTables(LOANS, [], { where: { Rating: "A" } }).rows).toEqual([["7", "A", "2500", "0.25"]]);
});

test("a sheet's formats hold through a join", async () => {
  const table = await sheetOf([
    ["Rating", "PD"],
    ["A", { value: 0.002, format: 10 }],
    ["BB", { value: 0.01, format: 10 }],
  ]);
  const file = readPortfolio(joinTables(LOANS, [{ table }]), { units: { pd: "percent" } });
  expect(column(file, "pd")).toEqual([0.01, 0.002, 0.01]);
});

test.each([
  ["Rating,PD / A,0.1", {}, 'not in PDs: "BB" (line 3, line 5)'],
  ["Rating,PD / A,0.1 / BB,0.2 / BB,0.3", {}, 'In PDs, rows with the same key differ: "BB" (line 3, line 4)'],
  ["Rating,PD / A,0.1 / bb,0.2 / Bb,0.3", {}, 'not in PDs: "BB"'],
  ["Grade,PD / A,0.1", {}, "In PDs: It shares no header"],
  ["Rating,PD,LGD / A,0.1,1", {}, '"Rating", "LGD" with the book. Name the key with on'],
  ["Ratings,PD / A,0.1", { on: "Rating" }, 'Did you mean "Ratings"?'],
  ["Grade,PD / A,0.1", { on: "Grade" }, "In the book: Line 2 has no column"],
  ["Rating,PD / A,0.1", { where: { PD: 2 } }, 'No row is left with "2"'],
  ["Rating,PD / A,0.1,3", {}, "In PDs: Line 2"],
  ["Rating,PD / A,0.1", { on: 3 }, "joins[0].on must be"],
  ["Rating,PD / A,0.1", { key: "Rating" }, 'Did you mean "on"?'],
])("%j with %j is refused", (text, more, message) => expectRefusal(() => withPds(text, more), message));

test.each([
  ["Rating,PD / A,0.1 / BB,0.2 / C,0.3", 'No row of the book has these keys of PDs: "C" (line 4)'],
  ["Rating,PD / A,0.1 / BB,0.2 / A,0.1", 'taken once: "A" (line 2, line 4)'],
  ["Rating,PD / A,0.1 / b b,0.2", "case and spaces"],
  ["Rating,PD,LGD / A,0.1,0.25 / BB,0.2,0.45", 'is called "PDs.LGD"'],
  ["In percent / Rating,PD / A,0.1 / BB,0.2", "line 1 of PDs speaks of another unit"],
])("%j is read with a note", (text, note) => {
  const file = readPortfolio(withPds(text, { on: "Rating" }));
  expect([column(file, "pd"), column(file, "lgd")]).toEqual([
    [0.2, 0.1, 0.2],
    [0.45, 0.25, 0.5],
  ]);
  expect(file.notes[0]).toContain(note);
});

test("an unmatched row can be kept, and an empty key matches nothing", () => {
  const table = lines("Party,Sector / ,Retail / P,Energy");
  const { rows, notes } = joinTables(lines("Party,EAD / ,1 / P,2"), [{ table, unmatched: "keep" }]);
  expect(rows).toEqual([
    ["", "1", ""],
    ["P", "2", "Energy"],
  ]);
  expect(notes[0]).toContain('"" (line 2)');
});

test("a bad cell is named in its own file, and one file's decimal mark does not settle another's", () => {
  expectRefusal(() => readPortfolio(withPds("Rating,PD / BB,0.2 / A,high")), 'In PDs: Line 3, column "PD": "high"');
  const [book, table] = [lines("Rating;EAD;LGD / A;250.000;1"), lines("Rating,PD / A,0.01")];
  expectRefusal(() => readPortfolio(joinTables(book, [{ table }])), "decimal");
  expect(column(readPortfolio(joinTables(book, [{ table }], { decimal: "," })), "ead")).toEqual([250_000]);
});

test("an exposure that several rows take from one gets a note", () => {
  const joined = joinTables(lines("Party,PD,LGD / P,0.1,1 / P,0.1,0.5"), [{ table: lines("Party,EAD / P,100") }]);
  expect(readPortfolio(joined).notes).toEqual([expect.stringContaining("Each counts it in full")]);
});
