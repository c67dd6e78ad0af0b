import { readMatrix, readPortfolio } from "obligor/csv";
import { expect, test } from "vitest";
import { expectRefusal } from "../../support.js";
import { column, lines } from "../csv/support.js";
import { expectRejection, sheetOf } from "./support.js";

const LOANS = [
  { id: "L1", pd: 0.005, ead: 1000, lgd: 0.45 },
  { id: "L2", pd: 0.005, ead: 2500, lgd: 0.25 },
];
const rowsOf = (text) =>
  text
    .split(" / ")
    .map((line) => line.split(",").map((cell) => (cell === "" ? null : isNaN(cell) ? cell : Number(cell))));
const [FRACTIONS, PERCENTS] = ["L1,1000,0.005,0.45 / L2,2500,0.005,0.25", "L1,1000,0.5,45 / L2,2500,0.5,25"];

test.each([
  [`id,ead,Risk parameters, / ,,pd,lgd / ${FRACTIONS}`, ["A1:A2", "B1:B2", "C1:D1"]],
  [`Loan book / id,ead,Risk parameters, / ,,pd,lgd / ${FRACTIONS}`, ["A1:D1", "C2:D2"]],
  [`Loan,Exposure,Probability,Loss given / ID,at default,of default,default / ${FRACTIONS}`, []],
  [`id,ead,PD,LGD / ,,1Y,downturn / ${FRACTIONS}`, ["A1:A2", "B1:B2"]],
  [`id,ead,pd,lgd / ,EUR,%,(%) / ${PERCENTS}`, []],
  [`Contract,,Risk, / id,ead,pd,lgd / ${FRACTIONS}`, ["A1:B1", "C1:D1"]],
])("%j has a header on two rows, as a sheet or as CSV", async (text, merged) => {
  for (const data of [await sheetOf(rowsOf(text), { merged }), lines(text)]) {
    const { portfolio, notes } = readPortfolio(data);
    expect([portfolio, notes]).toEqual([LOANS, []]);
  }
});

test("a unit that is merged across headers applies to each", async () => {
  const rows = await sheetOf(rowsOf(`id,ead,Risk (%), / ,,pd,lgd / ${PERCENTS}`), {
    merged: ["A1:A2", "B1:B2", "C1:D1"],
  });
  expect(readPortfolio(rows)).toMatchObject({ portfolio: LOANS, notes: [] });
});

test("like names under two headings are told apart by them", async () => {
  const text = "ead,Base,,Stressed, / ,PD,LGD,PD,LGD / 10,0.01,0.4,0.03,0.6";
  const rows = await sheetOf(rowsOf(text), { merged: ["A1:A2", "B1:C1", "D1:E1"] });
  expectRefusal(() => readPortfolio(rows), "columns.pd");
  const { portfolio } = readPortfolio(rows, { columns: { pd: "Stressed PD", lgd: "Stressed LGD" } });
  expect(portfolio).toEqual([{ pd: 0.03, ead: 10, lgd: 0.6 }]);
});

test("a first row of data with no numbers is no part of the header", () => {
  const options = { ratings: { A: 0.01 }, defaults: { ead: 1, lgd: 1 } };
  expect(column(readPortfolio(lines("id,rating / Acme,A / Birch,A"), options), "id")).toEqual(["Acme", "Birch"]);
  expect(readPortfolio(lines("id,rating / ,A / Birch,A"), options).portfolio).toHaveLength(2);
  expectRefusal(() => readPortfolio(lines(`id,ead,pd,lgd / ,n/a,n/a,n/a / ${FRACTIONS}`)), "Line 2");
});

test("a borrower or a PD that is merged down holds for each row, but an amount is refused", async () => {
  const text = "id,borrower,ead,pd,lgd / L1,Acme,1000,0.005,0.45 / L2,,2500,,0.25";
  const rows = await sheetOf(rowsOf(text), { merged: ["B2:B3", "D2:D3"] });
  expect(readPortfolio(rows)).toMatchObject({ portfolio: LOANS, borrowers: ["Acme", "Acme"], notes: [] });
  const shared = await sheetOf(rowsOf(text), { merged: ["C2:C3", "D2:D3"] });
  expectRefusal(() => readPortfolio(shared), 'Row 3, column "ead": "1000" is merged');
  shared[2][2] = 2500;
  expect(readPortfolio(shared).portfolio).toEqual(LOANS);
});

test("a row that is merged whole with the next is one loan", async () => {
  const rows = rowsOf(`id,ead,pd,lgd / ${FRACTIONS.replace(" / ", " /  / ")}`);
  const merged = ["A2:A3", "B2:B3", "C2:C3", "D2:D3"];
  expect(readPortfolio(await sheetOf(rows, { merged })).portfolio).toEqual(LOANS);
});

test("a title that is merged across a matrix is no header", async () => {
  const rows = await sheetOf(rowsOf("Moves / ,A,D / A,0.9,0.1"), { merged: ["A1:C1"] });
  expect(readMatrix(rows)).toMatchObject({ columns: ["A", "D"], matrix: [[0.9, 0.1]] });
});

const RECALCULATE = { inBook: '<calcPr fullCalcOnLoad="1"/>' };
const shared = (last) =>
  `<row><c><f t="shared" si="0" ref="A1:B1">C1</f><v>5</v></c><c><f t="shared" si="0"/>${last}</c></row>`;
const array = (last) => `<row><c><f t="array" ref="A1:B1">C1:D1</f><v>5</v></c>${last}</row>`;

test.each([
  [shared("<v>0</v>"), RECALCULATE, "cell B1 holds a formula that was never calculated"],
  [array("<c><v>0</v></c>"), RECALCULATE, "cell B1 holds a formula that was never calculated"],
  ['<row><c t="str"><f>B1</f><v></v></c></row>', RECALCULATE, "cell A1 holds a formula that was never"],
  [shared("<v>7</v>"), { inBook: '<calcPr calcCompleted="0"/>' }, "cell A1 holds a formula that was never"],
  [shared(""), {}, "cell B1 holds a formula with no saved value"],
  [array("<c/>"), {}, "cell B1 holds a formula with no saved value"],
  [array(""), {}, "cell A1 holds an array formula"],
])("%s with %j is refused by cell", (xml, options, message) => expectRejection(sheetOf(xml, options), message));

test("formulas that were calculated are read, zeros and empty text included", async () => {
  expect(await sheetOf(shared("<v>0</v>"))).toEqual([[5, 0]]);
  expect(await sheetOf(array("<c><v>7</v></c><c><v>0</v></c>"), RECALCULATE)).toEqual([[5, 7, 0]]);
  expect(await sheetOf('<row><c t="str"><f>B1</f><v/></c><c><v>1</v></c></row>')).toEqual([[null, 1]]);
});
