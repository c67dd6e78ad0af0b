import { expect, test } from "vitest";
import { lines } from "../csv/support.js";
import { commandFolder } from "./support.js";

const { start, read } = commandFolder({
  "book.csv": lines(
    "Bond,issuer,sector,pd,ead,lgd / a,A,X,0.1,60000000,1 / b,A,Y,0.1,40000000,1 / c,B,Y,0.2,30000000,1",
  ),
  "warned.csv": lines("pd,ead,lgd,Collateral / 0.1,60000,1,5"),
  "empty.csv": lines("pd,ead,lgd / 0.1,0,1"),
});

/** The words of the first page, and of the rest. */
function pagesOf(args) {
  start(`${args} --out page`);
  const parts = read("page/report.html").split("<body>")[1].split("<h2>Losses</h2>");
  return parts.map((html) => html.replace(/(<[^>]*>|\s)+/g, " "));
}

test("the first page has the date, the headlines in one unit and the largest names", { tags: "long" }, () => {
  const [first, rest] = pagesOf("book.csv --correlation 0 --level 0.95 --currency EUR --date 2025-12-31");
  expect(first).toMatch(/As at 2025-12-31.* Amounts are in EUR million/);
  // The worst 5% are a loss of 130 million with probability 2%, and of 100 million for the other 3%.
  expect(first).toContain(
    "Exposure 130 Expected loss 16.0 12.3% of exposure Economic capital 95% 84.0 64.6% of exposure",
  );
  expect(first).toContain("VaR 95% 100 76.9% of exposure Expected shortfall 95% 112 86.2% of exposure");
  expect(first).toContain("A 100 89.3% 76.9% B 12 10.7% 23.1%");
  expect(first).not.toMatch(/warning|\d,\d{3},\d/i);
  expect(rest).not.toMatch(/expected loss|exact points/i);
  expect(rest).toMatch(
    /Loss \(EUR million\).*Loss \(EUR million\).*Method .*Version obligor \d.*Whole book 3 130,000,000.00/,
  );
});

test("warnings are on the first page, and amounts that are already scaled stay so", { tags: "long" }, () => {
  expect(pagesOf("warned.csv --currency TEUR")[0]).toMatch(
    /in TEUR\. Exposure 60,000 .*Warnings The column .*Collateral/,
  );
});

test("a book with no exposure has no shares", { tags: "long" }, () => {
  expect(pagesOf("empty.csv").join()).not.toMatch(/NaN|Infinity|% of exposure/);
});
