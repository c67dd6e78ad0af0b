import { exactLosses, expectedShortfall, gaussianCopula, valueAtRisk } from "obligor";
import { expect, test } from "vitest";
import { expectClose, expectWithinError, range } from "../../support.js";
import { lines } from "../csv/support.js";
import { commandFolder } from "./support.js";

const LOANS = range(40, (i) => ({ id: `L${i}`, ead: 1000 + 37 * i, lgd: 0.5 }));
const bookOf = (loans) => ["id,rating,ead,lgd", ...loans.map(({ id, ead, lgd }) => [id, "B", ead, lgd])].join("\n");
const { start, read, table } = commandFolder({
  "now.csv": bookOf(LOANS),
  "then.csv": bookOf(LOANS.slice(2).toReversed()),
  "pds-2025-03-31.csv": lines("Rating,PD / B,0.02"),
  "pds-2025-06-30.csv": lines("Rating,PD / B,0.03"),
  "bare.csv": lines("pd,ead,lgd / 0.1,1,1"),
  "twice.csv": lines("id,rating,ead,lgd / A,B,1,1 / A,B,2,1"),
  "change.csv": bookOf(LOANS),
});
const RATED = "--ratings pds-2025-06-30.csv";

function lossesOf(loans, pd) {
  const portfolio = loans.map((loan) => ({ ...loan, pd }));
  return exactLosses({ portfolio, copula: gaussianCopula({ correlation: 0.2 }) });
}

test(
  "the earlier book is read with its own date's files, and the change has only the causes that differ",
  { tags: "long" },
  () => {
    const dates = "--date 2025-06-30 --previous-date 2025-03-31";
    const { stdout } = start(
      `now.csv --previous then.csv --ratings pds-{date}.csv ${dates} --correlation 0.2 --out out`,
    );
    expect(stdout).toMatch(/38 in both books, 2 new and 0 removed[^]*Change in ES 99.9% since 2025-03-31/);
    const steps = Object.fromEntries(table("out/change.csv").map((row) => [row.measure, row]));
    expect(
      ["added", "removed", "exposure", "pd", "lgd", "dependence"].filter((name) => steps[name].value !== 0),
    ).toEqual(["added", "pd"]);
    const [now, before] = [lossesOf(LOANS, 0.03), lossesOf(LOANS.slice(2), 0.02)];
    expectWithinError(steps.change, expectedShortfall(now, 0.999).value - expectedShortfall(before, 0.999).value, 100);
    expectClose(steps.valueAtRiskChange.value, valueAtRisk(now, 0.999).value - valueAtRisk(before, 0.999).value, 1e-9);
    const [first] = read("out/report.html").split("<h2>Losses</h2>");
    expect(first).toMatch(/Change \+2.04<[^]*Change since 2025-03-31[^]*<svg[^]*ES 99.9% \(thousands\)/);
    expect(read("out/assumptions.csv")).toMatch(/Previous portfolio,"then.csv.*\nPrevious ratings,"pds-2025-03-31/);
  },
);

test.each([
  ["bare.csv --previous bare.csv", /no ids.*--column id=/],
  [`now.csv ${RATED} --previous twice.csv`, /In the previous book: "id" has "A" twice/],
  [`now.csv ${RATED} --previous-date 2025-03-31`, /needs --previous FILE/],
  ["now.csv --ratings pds-{date}.csv --date 2025-06-30 --previous then.csv", /both --date and --previous-date/],
  ["now.csv --date 2025-03-31 --previous-date 2025-06-30", /must be before --date/],
  [`now.csv ${RATED} --previous change.csv --out .`, /would write over change.csv/],
])("%s is refused", (args, message) => {
  expect(start(args)).toMatchObject({ status: 1, stdout: "", stderr: expect.stringMatching(message) });
});
