import { BASEL_CLASSES, type BaselAssetClass, baselCapital, isRetail } from "../../../bankingBook/analytic/basel.js";
import { formatNumber } from "../../../foundation/display/format.js";
import { refuse, show } from "../../../foundation/validation/checks.js";
import { InputError } from "../../../foundation/validation/errors.js";
import { checkChoice } from "../../../foundation/validation/keys.js";
import type { PortfolioFile } from "../../csv/book/readPortfolio.js";
import { wordsOf } from "../../csv/cells/words.js";
import type { BaselSettings } from "../settings/settings.js";
import { isDate } from "../settings/values.js";
import { type Column, columnOf, rowName } from "./columns.js";

/** The capital that Basel's IRB formulas ask of each row, in money. */
export interface BaselCharges {
  readonly capital: number[];
  /** The columns that were read for it. */
  readonly headers: string[];
  readonly description: string;
  readonly notes: string[];
}

/** In years: the rules' least, usual and greatest effective maturity. */
const MATURITY = { least: 1, usual: 2.5, most: 5 };

/** The PD floor of most classes under Basel III. Sovereigns have none, so it is not applied unasked. */
const USUAL_FLOOR = 0.0005;

const DAY = 86_400_000;

function classNamed(text: string): BaselAssetClass | undefined {
  return BASEL_CLASSES.find((name) => wordsOf(name).join("") === wordsOf(text).join(""));
}

/** "1,250" could be either of two numbers, and is refused. */
function plainNumber(cell: string, header: string): number {
  if (/^\d+([.,]\d+)?$/.test(cell) && !/^[1-9]\d{0,2},\d{3}$/.test(cell)) return Number(cell.replace(",", "."));
  return refuse(show(header), "a plain number such as 2.5", cell);
}

function yearsIn({ header, cells }: Column, row: number, date: string | undefined): number {
  if (isDate(cells[row])) {
    if (date === undefined) throw new InputError(`${show(header)} has a date, so --date must give the book's own.`);
    return (Date.parse(cells[row]) - Date.parse(date)) / DAY / 365;
  }
  if (wordsOf(header).some((word) => /^(months?|mths?|days?)$/.test(word)))
    throw new InputError(`--maturity takes years or dates, but the column is ${show(header)}.`);
  return plainNumber(cells[row], header);
}

export function baselCharges(file: PortfolioFile, settings: BaselSettings, date: string | undefined): BaselCharges {
  const { maturity = MATURITY.usual, turnover, pdFloor = 0 } = settings;
  const classes =
    classNamed(settings.assetClass) ??
    columnOf(file, settings.assetClass, "--basel", `The classes are ${BASEL_CLASSES.map(show).join(", ")}.`);
  const terms = typeof maturity === "string" ? columnOf(file, maturity, "--maturity") : maturity;
  const sales = typeof turnover === "string" ? columnOf(file, turnover, "--turnover") : turnover;
  const counts = { retail: 0, sme: 0, limited: 0, low: 0, defaulted: 0 };

  const maturityOf = (row: number): number => {
    const years = typeof terms === "number" ? terms : yearsIn(terms, row, date);
    const effective = Math.min(MATURITY.most, Math.max(MATURITY.least, years));
    if (effective !== years) counts.limited++;
    return effective;
  };
  const turnoverOf = (row: number): number => {
    if (sales === undefined) throw new InputError("An SME needs --turnover.");
    counts.sme++;
    return typeof sales === "number" ? sales : plainNumber(sales.cells[row], sales.header);
  };
  const chargeOf = ({ pd, ead, lgd: given }: PortfolioFile["portfolio"][number], row: number): number => {
    const name = typeof classes === "string" ? classes : classes.cells[row];
    const assetClass = classNamed(name) ?? checkChoice(name, BASEL_CLASSES, "The class");
    const lgd = typeof given === "number" ? given : given.mean;
    if (isRetail(assetClass)) counts.retail++;
    if (pd === 1) counts.defaulted++;
    if (pd < USUAL_FLOOR) counts.low++;
    const options = {
      ...(!isRetail(assetClass) && { maturity: maturityOf(row) }),
      ...(assetClass === "sme" && { turnover: turnoverOf(row) }),
      ...(pd === 1 && { bestEstimateLoss: lgd }),
    };
    return ead * baselCapital({ assetClass, pd: Math.max(pd, pdFloor), lgd, ...options });
  };
  const capital = file.portfolio.map((obligor, row) => {
    try {
      return chargeOf(obligor, row);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      const hint = error.message.startsWith("pd ") ? " Give --pd-floor." : "";
      throw new InputError(`For the Basel capital of ${rowName(file, row)}: ${error.message}${hint}`);
    }
  });

  const rows = (count: number): string => `${formatNumber(count)} row${count === 1 ? "" : "s"}`;
  const source = (given: number | string | Column): string =>
    typeof given === "object" ? `from the column ${show(given.header)}` : String(given);
  const hasMaturity = counts.retail < capital.length;
  const limits = counts.limited > 0 ? `, brought within the rules' 1 to 5 on ${rows(counts.limited)}` : "";
  const parts = [
    `class ${source(classes)}`,
    hasMaturity && `maturity in years ${source(terms)}${limits}`,
    counts.sme > 0 && sales !== undefined && `turnover in millions of euros ${source(sales)}`,
    pdFloor > 0 ? `PD floor ${pdFloor}` : "no PD floor",
    counts.defaulted > 0 && `no charge on the ${rows(counts.defaulted)} in default`,
    "the book's own LGDs, with no scaling factor and no output floor",
  ];
  const notes = [
    settings.pdFloor === undefined &&
      counts.low > 0 &&
      `Basel capital has no PD floor here, and the PD is below 0.05% on ${rows(counts.low)}. Give --pd-floor if one applies.`,
    !hasMaturity && settings.maturity !== undefined && "--maturity was not used: Basel's retail formulas have none.",
    counts.sme === 0 && sales !== undefined && '--turnover was not used: no row is of the class "sme".',
  ];
  return {
    capital,
    headers: [classes, terms, sales].flatMap((given) => (typeof given === "object" ? given.header : [])),
    description: parts.filter(Boolean).join("; "),
    notes: notes.filter((note) => note !== false),
  };
}
