import fc from "fast-check";
import { InputError } from "obligor";
import { readPortfolio } from "obligor/csv";
import { expect, test } from "vitest";
import { forAll, total } from "../../support.js";

const NAMES = ["Acme", 'Big "B" Co', "Total SE", "Smith, Jones; Ltd", '5" Pipe', "Müller | Söhne", "Two\nlines", "007"];
const TOTALS = ["Total", "Grand total", "Summe", "Totale", "Razem", "合计", "Iomlán", ""];
const UNITS = [
  { header: "", cell: "", power: 0 },
  { header: "", cell: "%", power: 2 },
  { header: " (%)", cell: "", power: 2 },
  { header: " (‰)", cell: "", power: 3 },
  { header: " in bp", cell: "", power: 4 },
  { header: "", cell: " bps", power: 4 },
];

const loans = fc.array(
  fc.record({
    name: fc.constantFrom(...NAMES),
    cents: fc.oneof(
      fc.integer({ min: 1, max: 1e10 }),
      fc.integer({ min: 1, max: 999 }).map((k) => 1e5 * k),
    ),
    pd: fc.integer({ min: 3, max: 3000 }),
    lgd: fc.integer({ min: 500, max: 10_000 }),
  }),
  { minLength: 6, maxLength: 12 },
);

const style = fc.record({
  delimiter: fc.constantFrom(",", ";", "\t", "|"),
  mark: fc.constantFrom(".", ","),
  grouping: fc.constantFrom("", "other mark", " ", "’"),
  currency: fc.constantFrom("#", "$#", "# €", "CHF #"),
  pd: fc.constantFrom(...UNITS),
  lgd: fc.constantFrom(...UNITS),
  order: fc.shuffledSubarray([0, 1, 2, 3], { minLength: 4 }),
  quoteAll: fc.boolean(),
  title: fc.constantFrom("", "Loan book, June 2024\n\n", 'As of;30.06.2024\n"Draft"\n'),
  lineEnd: fc.constantFrom("\n", "\r\n"),
  label: fc.constantFrom(...TOTALS),
  // Each of these makes the text say something else than the book.
  trap: fc.constantFrom(
    ...Array(6).fill("none"),
    "foot",
    "top",
    "subtotals",
    "second table",
    "ditto",
    "MLN",
    "unit",
    "points",
  ),
});

function textOf(book, { delimiter, mark, grouping, currency, order, quoteAll, title, lineEnd, label, trap, ...units }) {
  const other = mark === "." ? "," : ".";
  const separator = trap === "points" ? mark : grouping.replace("other mark", other);
  const amount = (cents) => {
    const [whole, part] = (cents / 100).toFixed(2).split(".");
    return currency.replace("#", whole.replace(/\B(?=(\d{3})+$)/g, separator) + (part === "00" ? "" : mark + part));
  };
  const fraction = (points, { cell, power }) => String(Number(`${points}e${power - 4}`)).replace(".", mark) + cell;
  const cellsOf = ({ id, cents, pd, lgd }) => [id, amount(cents), fraction(pd, units.pd), fraction(lgd, units.lgd)];
  const sumOf = (rows) => cellsOf({ ...rows[0], id: label, cents: total(rows.map(({ cents }) => cents)) });
  const quoted = (cell) =>
    quoteAll || cell.includes(delimiter) || cell.includes("\n") ? `"${cell.replaceAll('"', '""')}"` : cell;
  const line = (cells) =>
    [...order, 4]
      .flatMap((k) => cells[k] ?? [])
      .map(quoted)
      .join(delimiter);

  const header = ["Name", "Exposure", `PD${units.pd.header}`, `LGD${units.lgd.header}`];
  const rows = book.map(cellsOf);
  if (trap === "foot") rows.push(sumOf(book));
  if (trap === "top") rows.unshift(sumOf(book));
  if (trap === "subtotals") rows.splice(3, Infinity, sumOf(book.slice(0, 3)), ...rows.slice(3), sumOf(book.slice(3)));
  if (trap === "second table")
    rows.splice(2, Infinity, [...header, "Rho"], ...rows.slice(2).map((row) => [...row, "0"]));
  if (trap === "MLN") rows[1][1] = `${String(book[1].cents / 1e8).replace(".", mark)} MLN`;
  if (trap === "unit") rows[1][2] = fraction(book[1].pd, { ...units.pd, cell: "" });
  if (trap === "ditto") rows[1][0] = rows[2][0] = "DITTO";
  return (title + [header, ...rows].map(line).join("\n")).replace(/"?DITTO"?/g, '"').replaceAll("\n", lineEnd);
}

test("a book however it is written comes back as itself, as a refusal, or with a note", { tags: "long" }, () => {
  const outcomes = { clean: 0, refused: 0, noted: 0, troubled: 0 };
  const check = ({ loans, style }) => {
    const book = loans.map((loan, i) => ({ ...loan, id: i ? `${loan.name} ${"x".repeat(i)}` : loan.name }));
    // Between commas, nothing can tell that a lone 1.234 is not what it seems.
    if (style.trap === "points") for (const loan of book) loan.cents = 1000 * Math.ceil(loan.cents / 1000);
    const text = textOf(book, style);
    let file;
    try {
      file = readPortfolio(Buffer.from(text));
    } catch (error) {
      expect(error, text).toBeInstanceOf(InputError);
      expect(error.message, text).toMatch(/^Line \d/);
    }
    const outcome = !file ? "refused" : file.notes.length > 0 ? "noted" : "clean";
    outcomes[outcome]++;
    if (outcome !== "clean") return (outcomes.troubled += Number(style.trap === "none"));
    const expected = book.map(({ id, cents, pd, lgd }) => ({ id, ead: cents / 100, pd: pd / 1e4, lgd: lgd / 1e4 }));
    return expect(file.portfolio, text).toEqual(expected);
  };
  forAll({ loans, style }, check, 1500);
  // A reader that refused everything would pass the property.
  expect(outcomes.clean).toBeGreaterThan(600);
  expect(outcomes.troubled, JSON.stringify(outcomes)).toBeLessThan(30);
});
