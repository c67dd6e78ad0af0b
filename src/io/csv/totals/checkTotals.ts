import { dot, extent, sum } from "../../../foundation/numerics/vectors.js";
import { fieldError, show } from "../../../foundation/validation/checks.js";
import type { Columns } from "../book/columns.js";
import { cellField, cellsIn, placeOf, roughValueIn, type Table } from "../cells/rows.js";
import { type LabelHint, labelHints } from "./labelHints.js";
import {
  CERTAIN,
  decimalScale,
  type Finding,
  POSSIBLE,
  RunningSum,
  type SumTest,
  sumTest,
  unlabelledTotals,
  UNLIKELY,
} from "./sums.js";

/** What is known of each row, in one order or the other. */
interface RowFacts {
  readonly amounts: readonly number[];
  readonly hints: ReadonlyMap<number, LabelHint>;
  readonly sectors: readonly string[];
}

/** Sets each suspect row against the sums that a total there could be: of all rows, of the latest, and of a sector. */
function labelledTotals({ amounts, hints, sectors }: RowFacts, isSum: SumTest): Finding[] {
  if (hints.size === 0) return [];
  const [all, loans, bySector] = [new RunningSum(), new RunningSum(), new Map<string | undefined, RunningSum>()];
  let [block, run] = [new RunningSum(), new RunningSum()];
  const findings: Finding[] = [];
  amounts.forEach((amount, index) => {
    const hint = hints.get(index);
    if (hint) {
      const candidates = [all, loans, block, run, bySector.get(hint.sector) ?? run];
      const count = Math.max(...candidates.map((each) => (isSum(amount, each.sum, each.count) ? each.count : 0)));
      const near = block.count > 1 && Math.abs(amount - block.sum) < 0.02 * amount;
      const possible = hint.strength === "plain" || (hint.strength === "word" && (count > 0 || near));
      if (count > 1 || possible) findings.push({ index, count, certainty: count > 1 ? CERTAIN : POSSIBLE });
      [block, run] = [new RunningSum(), new RunningSum()];
    } else {
      if (sectors[index] !== sectors[index - 1]) run = new RunningSum();
      const sector = bySector.get(sectors[index]) ?? new RunningSum();
      bySector.set(sectors[index], sector);
      for (const running of [loans, block, run, sector]) running.add(amount);
    }
    all.add(amount);
  });
  return findings;
}

/** Whether a row's id is one of a series with its neighbour's, as "L-017" is with "L-016", or "C" with "B". */
function isOfSeries({ rows }: Table, column: number | undefined, index: number): boolean {
  if (column === undefined) return false;
  const [own, other] = [index, index ? index - 1 : 1].map((i) => rows[i].cells[column]);
  const form = (id: string): string => id.replace(/\d+/g, "0").replace(/^[A-Z]$/i, "A");
  return own !== "" && own !== other && form(own) === form(other);
}

/** Whether a row's PD is the mean by exposure of the unlike PDs of some others. A loan's hardly ever is. */
function hasMeanPd(
  { rows }: Table,
  column: number,
  amounts: readonly number[],
  own: number,
  others: number[],
): boolean {
  const [pds, weights] = [others.map((i) => roughValueIn(rows[i], column)), others.map((i) => amounts[i])];
  const [least, most] = extent(pds);
  return Math.abs(roughValueIn(rows[own], column) - dot(pds, weights) / sum(weights)) < 0.01 * (most - least);
}

/**
 * A row of totals would count its loans twice. It may stand below them or above, and may be labelled in any language
 * or not at all, so both labels and sums are weighed. A certain one is refused, and a possible one gets a note.
 */
export function checkTotals(table: Table, found: Columns, amounts: readonly number[], notes: string[]): void {
  const [sectorColumn, pd] = [found.get("sector"), found.get("pd")];
  const sectors = sectorColumn === undefined ? [] : cellsIn(table, sectorColumn);
  const hints = labelHints(table, found, sectors);
  const scale = decimalScale(amounts);
  const [loose, strict] = [sumTest(scale, 0.02), sumTest(scale, 0.001)];
  const search = (facts: RowFacts, place: (index: number) => number): Finding[] => {
    const unlabelled = unlabelledTotals(facts.amounts, strict).map((finding) => {
      const ordinary = isOfSeries(table, found.get("id"), place(finding.index));
      const { index, count, certainty, together } = finding;
      const summed = Array.from({ length: count }, (_, k) => place(index - 1 - k));
      const mean = pd !== undefined && !together && hasMeanPd(table, pd, amounts, place(index), summed);
      return { ...finding, certainty: Math.max(certainty - Number(ordinary), mean ? POSSIBLE : UNLIKELY) };
    });
    return [...labelledTotals(facts, loose), ...unlabelled].map((each) => ({ ...each, index: place(each.index) }));
  };
  const findings = [
    ...search({ amounts, hints, sectors }, (index) => index),
    ...search(
      {
        amounts: amounts.toReversed(),
        hints: new Map([...hints].map(([i, hint]) => [amounts.length - 1 - i, hint])),
        sectors: sectors.toReversed(),
      },
      (index) => amounts.length - 1 - index,
    ),
  ];
  const finding =
    findings.find(({ certainty }) => certainty === CERTAIN) ?? findings.find(({ certainty }) => certainty > 0);
  if (!finding) return;

  const { index, count, certainty, together } = finding;
  const [place, label] = [placeOf(table, table.rows[index], found.get("ead")), hints.get(index)?.label];
  const match =
    count > 1 ? `is the sum of ${count} other rows` : count ? "repeats the row beside it" : "matches no sum";
  const start = `${place}${together ? ", with the rows beyond it," : ""} ${match}${label ? `, ${count ? "and" : "but"} is labelled ${show(label)}` : ""}.`;
  if (certainty === CERTAIN)
    throw fieldError(
      cellField(table, table.rows[index], found.get("ead")),
      `${start} Delete the rows of totals. If it is a loan, use totals: "keep".`,
    );
  notes.push(`${start} It was read as a loan. If it is a total, delete it.`);
}
