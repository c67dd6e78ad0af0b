import { type GranularityAdjustment, granularityAdjustment } from "../../bankingBook/analytic/granularity.js";
import { effectiveNames } from "../../bankingBook/analytic/herfindahl.js";
import { CAUSE_LABELS, type ChangeCauses, type ExplainedChange } from "../../bankingBook/whatIf/change/result.js";
import { formatFixed } from "../../foundation/display/format.js";
import { sum } from "../../foundation/numerics/vectors.js";
import type { LossDistribution } from "../../parts/lossMetrics/distribution.js";
import { type Estimate, estimate, rescale } from "../../parts/lossMetrics/estimate.js";
import { type LossSummary, lossSummary } from "../../parts/lossMetrics/summary.js";
import { BUILD } from "../../run/shards/portable.js";
import { factIf, type Facts, type ModelledBook } from "./book.js";
import { type Breakdown, breakdownsOf } from "./breakdowns.js";
import { type ControlTotal, controlTotals } from "./controlTotals.js";
import { filesOf, type Inputs } from "./input/inputs.js";
import type { Figures } from "./model.js";
import { notesIn } from "./notes.js";
import type { PreviousBook } from "./previous.js";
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
  readonly change?: Change;
  readonly assumptions: Facts;
  readonly files: Facts;
  /** On the inputs, and then on the run. */
  readonly notes: string[];
}

/** What has happened since the previous book. */
export interface Change extends ExplainedChange {
  /** Its date, or words in place of one. */
  readonly since: string;
  /** The rise in each figure other than ES, where it is known. */
  readonly rises: Partial<
    Record<"exposure" | "expectedLoss" | "valueAtRisk" | "economicCapital" | "baselCapital", Estimate>
  >;
}

interface Books {
  readonly inputs: Inputs;
  readonly modelled: ModelledBook;
  readonly previous?: PreviousBook;
}

/** The steps from one date's ES to the next. */
export function changeSteps({
  before,
  causes,
  after,
}: ExplainedChange): [name: string, label: string, figure: Estimate][] {
  const names = Object.keys(CAUSE_LABELS) as (keyof ChangeCauses)[];
  return [
    ["before", "Before", before],
    ...names.map((name): [string, string, Estimate] => [name, CAUSE_LABELS[name], causes[name]]),
    ["after", "After", after],
  ];
}

function changeOf(
  present: Inputs,
  { date, inputs }: PreviousBook,
  { result, earlierVar }: NonNullable<Figures["change"]>,
  presentVar: Estimate,
): Change {
  const [[now], [before]] = [present, inputs].map(({ file }) => controlTotals(file));
  const expectedLoss = now.expectedLoss - before.expectedLoss;
  const valueAtRisk = earlierVar && estimate(presentVar.value - earlierVar.value);
  const rises = {
    exposure: estimate(now.exposure - before.exposure),
    expectedLoss: estimate(expectedLoss),
    ...(valueAtRisk && { valueAtRisk, economicCapital: rescale(valueAtRisk, 1, -expectedLoss) }),
    ...(present.basel &&
      inputs.basel && { baselCapital: estimate(sum(present.basel.capital) - sum(inputs.basel.capital)) }),
  };
  return { ...result, since: date ?? "the previous book", rises };
}

function fileFacts({ inputs, previous }: Books): Facts {
  const factsOf = (book: Inputs): Facts =>
    filesOf(book).map(([role, { name, sha256 }]) => [role, `${name}, SHA-256 ${sha256}`]);
  const own = factsOf(inputs);
  const earlier = (previous ? factsOf(previous.inputs) : []).filter(
    ([, text]) => !own.some((fact) => fact[1] === text),
  );
  return [...own, ...earlier.map(([role, text]) => [`Previous ${role.toLowerCase()}`, text] as const)];
}

function obligorsOf({ book, borrowers }: ModelledBook, whole: ControlTotal): string {
  const count = (x: number): string => formatFixed(x, 0);
  const obligors = borrowers ? `${count(new Set(borrowers).size)} in ${count(whole.rows)} rows` : count(whole.rows);
  return obligors + (whole.exposure > 0 ? `, as concentrated as ${count(effectiveNames(book))} equal ones` : "");
}

export function reportOf(books: Books, figures: Figures, settings: Settings): Report {
  const [{ inputs, modelled, previous }, { level, date, currency }, { losses, change }] = [books, settings, figures];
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
    change:
      previous && change && changeOf(inputs, previous, change, summary.levels[summary.levels.length - 1].valueAtRisk),
    assumptions: [
      ...factIf("Date", date),
      ...modelled.assumptions,
      ["Method", figures.method],
      ...factIf("Change", previous && `${previous.description}; ${change?.method}`),
      ["Version", `obligor ${BUILD}`],
    ],
    files: fileFacts(books),
    notes: [
      ...inputs.notes,
      ...(previous?.notes ?? []),
      ...notesIn([summary, concentration, losses, figures.contributions]),
      ...notesIn([change]).map((note) => `For the change: ${note}`),
    ].map(inFlags),
  };
}
