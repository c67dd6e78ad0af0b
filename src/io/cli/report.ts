import { type GranularityAdjustment, granularityAdjustment } from "../../bankingBook/analytic/granularity.js";
import { effectiveNames } from "../../bankingBook/analytic/herfindahl.js";
import { formatFixed } from "../../foundation/display/format.js";
import { sum } from "../../foundation/numerics/vectors.js";
import type { LossDistribution } from "../../parts/lossMetrics/distribution.js";
import { type LossSummary, lossSummary } from "../../parts/lossMetrics/summary.js";
import { BUILD } from "../../run/shards/portable.js";
import { factIf, type Facts, type ModelledBook } from "./book.js";
import { type Breakdown, breakdownsOf } from "./breakdowns.js";
import { type ControlTotal, controlTotals } from "./controlTotals.js";
import { filesOf, type Inputs } from "./input/inputs.js";
import type { Figures } from "./model.js";
import { notesIn } from "./notes.js";
import { inFlags } from "./settings/inFlags.js";
import type { Settings } from "./settings/settings.js";

/** All that the command says, on the terminal, on a page or in CSV files. */
export interface Report {
  /** The portfolio's file. */
  readonly name: string;
  readonly date?: string;
  readonly level: number;
  readonly currency?: string;
  /** How many there are, in words. */
  readonly obligors: string;
  /** The whole book's come first. */
  readonly controls: ControlTotal[];
  readonly losses: LossDistribution;
  readonly summary: LossSummary;
  readonly concentration?: GranularityAdjustment;
  readonly baselCapital?: number;
  readonly breakdowns: Breakdown[];
  readonly assumptions: Facts;
  readonly files: Facts;
  /** On the inputs, and then on the run. */
  readonly notes: string[];
}

function obligorsOf({ book, borrowers }: ModelledBook, whole: ControlTotal): string {
  const count = (x: number): string => formatFixed(x, 0);
  const obligors = borrowers ? `${count(new Set(borrowers).size)} in ${count(whole.rows)} rows` : count(whole.rows);
  return obligors + (whole.exposure > 0 ? `, as concentrated as ${count(effectiveNames(book))} equal ones` : "");
}

export function reportOf(inputs: Inputs, modelled: ModelledBook, figures: Figures, settings: Settings): Report {
  const [{ level, date, currency }, { losses }] = [settings, figures];
  const controls = controlTotals(inputs.file);
  const summary = lossSummary(losses, { levels: level > 0.99 ? [0.99, level] : [level] });
  const concentration = modelled.oneFactor ? granularityAdjustment({ ...modelled.book, losses, level }) : undefined;
  return {
    name: inputs.sources.portfolio?.name ?? "a sample book",
    date,
    level,
    currency,
    obligors: obligorsOf(modelled, controls[0]),
    controls,
    losses,
    summary,
    concentration,
    baselCapital: inputs.basel && sum(inputs.basel.capital),
    breakdowns: breakdownsOf(inputs, modelled.groupings, figures.contributions),
    assumptions: [
      ...factIf("Date", date),
      ...modelled.assumptions,
      ["Method", figures.method],
      ["Version", `obligor ${BUILD}`],
    ],
    files: filesOf(inputs).map(([role, { name, sha256 }]) => [role, `${name}, SHA-256 ${sha256}`]),
    notes: [...inputs.notes, ...notesIn([summary, concentration, figures])].map(inFlags),
  };
}
