import { zipSync } from "fflate";
import { readMatrix, readPortfolio } from "obligor/csv";
import { readWorkbook } from "obligor/xlsx";
import { expect, test } from "vitest";
import { workbook } from "../../workbook.js";
import { expectRejection, sheetOf } from "./support.js";

const percent = (value, format = 10) => ({ value, format });

test("cells keep their types and their places", async () => {
  const bytes = workbook({
    "P&L": [["007", null, 1.5], [], [{ value: 45_000, format: 14 }, percent(0.011), { value: 3, formula: "1+2" }]],
    Empty: [],
  });
  const sheets = {
    "P&L": [
      ["007", null, 1.5],
      [null, null, null],
      [new Date("2023-03-15"), 0.011, 3],
    ],
    Empty: [],
  };
  expect(await readWorkbook(bytes)).toEqual(sheets);
  expect(await readWorkbook(bytes.slice().buffer)).toEqual(sheets);
});

test.each([9, 10, "0.000%", "[Red]0.0 %;-0.0 %"])(
  "a cell of format %j holds a fraction under any header",
  async (format) => {
    const pds = [0.011, 0.04048393374179742, 1e-9];
    for (const header of ["PD", "PD (%)", "PD (bp)"]) {
      const rows = await sheetOf([[header, "EAD", "LGD (%)"], ...pds.map((pd) => [percent(pd, format), 1.234, 45])]);
      const file = readPortfolio(structuredClone(rows));
      expect([file.portfolio, file.notes]).toEqual([pds.map((pd) => ({ pd, ead: 1.234, lgd: 0.45 })), []]);
    }
  },
);

test("a plain number among percents gets a note", async () => {
  const { notes } = readPortfolio(
    await sheetOf([
      ["PD", "EAD", "LGD"],
      [percent(0.02), 1, 1],
      [0.8, 5, 1],
    ]),
  );
  expect(notes).toEqual([expect.stringMatching(/^Row 3.*"0.8"/)]);
});

test("a matrix of percents under a title in percent is not scaled twice", async () => {
  const rows = [["Transitions (%)"], [null, "A", "D", "NR"], ["A", percent(0.9), percent(0.02), percent(0.03)]];
  expect(readMatrix(await sheetOf(rows)).matrix).toEqual([[0.9, 0.02, 0.03]]);
});

test("an error cell is refused by sheet and cell, unless its sheet is not asked for", async () => {
  const bytes = workbook({ Good: [[1]], Bad: [[1], [2, 3, { error: "#DIV/0!", formula: "1/0" }]] });
  await expectRejection(readWorkbook(bytes), 'Sheet "Bad", cell C2 holds the error #DIV/0!');
  expect(await readWorkbook(bytes, { sheets: ["Good"] })).toEqual({ Good: [[1]] });
  await expectRejection(readWorkbook(bytes, { sheets: ["good"] }), 'Did you mean "Good"?');
  await expectRejection(sheetOf([[{ formula: "1+1" }]]), "cell A1 holds a formula with no saved value");
});

test("a workbook that would unpack past the limit is refused by what it declares", async () => {
  const bytes = Buffer.from(zipSync({ "xl/workbook.xml": new Uint8Array(1) }, { level: 0 }));
  bytes.writeUInt32LE(400_000_001, bytes.lastIndexOf("PK\x01\x02") + 24);
  await expectRejection(readWorkbook(bytes), "the limit is 400 MB");
});

test("so are sheets that span too many cells", async () => {
  const rows = Object.assign([], { 1_000_000: Object.assign([], { 25: 1 }) });
  await expectRejection(readWorkbook(workbook({ A: rows, B: rows })), "the limit is 50,000,000");
});

test.each([
  ["a name", "book.xlsx", "not its name"],
  ["CSV", Buffer.from("pd,ead"), "not an .xlsx workbook"],
  ["an old workbook", Buffer.from("d0cf11e0", "hex"), ".xls workbook"],
  ["another archive", zipSync({ "a.xml": new Uint8Array(1) }), "an archive"],
  ["half a workbook", workbook({ A: [[1]] }).slice(0, 500), "damaged"],
])("%s is refused", (_, bytes, message) => expectRejection(readWorkbook(bytes), message));
