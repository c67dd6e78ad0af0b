import { show } from "../../../foundation/validation/checks.js";
import { namesMitigant } from "../../../foundation/validation/unmodelledFields.js";
import type { PortfolioFile } from "../../csv/book/readPortfolio.js";
import { anyOf, folded, wordsOf } from "../../csv/cells/words.js";
import { headersLike } from "./columns.js";

interface RiskInput {
  /** Any one of them in a header is enough. */
  readonly words: RegExp;
  readonly what: string;
  /** What the figures assume in its place. */
  readonly instead: string;
}

const LOADINGS: RiskInput = {
  words: anyOf(`\\w*loadings? loads? faktor\\w* facteurs? factors? alphas? betas? α β weights? wts? sensitivit\\w+
    systematic idiosyncratic specific rho corr correl\\w*`),
  what: "factor loadings or correlations",
  instead:
    "The figures rest on the correlation that is stated under the assumptions, and may be far out. " +
    "Name one column with --column loading=HEADER or --column correlation=HEADER, or several with --loadings.",
};

/** These words are besides those that the library looks for in a row's fields. */
const MITIGANTS: RiskInput = {
  words: anyOf(`coll (un)?secured security ltv netting sicherheit\\w* suretes? burg(e|schaft\\w*) aval insure[rd]
    insurance protection cds`),
  what: "collateral, guarantees or hedges",
  instead: "They count only as far as the PD, the LGD or the exposure already allows for them.",
};

/** Of two that match, the earlier wins, so that "Conversion factor" is not taken for a loading. */
const RISK_INPUTS: readonly RiskInput[] = [
  MITIGANTS,
  {
    words: anyOf("undrawn unused limits? commitments? committed ccf conversion utili[sz]ation"),
    what: "undrawn amounts",
    instead: "The exposure is that of the EAD column alone.",
  },
  {
    words: anyOf(`maturit\\w+ matures? mat tenor term expir\\w+ duration horizon ttm \\w*laufzeit falligkeit echeance
      vencimiento amorti[sz]\\w+ prepay\\w* cpr`),
    what: "maturities or repayments",
    instead: "Each row is exposed in full for the whole horizon of its PD.",
  },
  {
    words: anyOf("senior(ity)? subordinat\\w+ lien"),
    what: "seniority",
    instead: "It counts only if the LGD already allows for it.",
  },
  {
    words: anyOf("parent ultimate connected konzern"),
    what: "groups of connected borrowers",
    instead: "To have a group's rows default together, give --column borrower=HEADER.",
  },
  {
    words: anyOf("default(ed)? npl npe nonperforming impaired stage arrears dpd delinquen\\w+"),
    what: "default status",
    instead: "A row counts as defaulted only if its PD is 1.",
  },
  {
    words: anyOf("volatility vol sigma sd std stdev variance"),
    what: "volatilities",
    instead: "PDs and exposures are fixed, and so is the LGD unless --column lgdSd=HEADER names its deviation.",
  },
  LOADINGS,
];

/** Words that make a header a regulatory or pricing figure, as in "Risk weight", and no input of a loss model. */
const NOT_LOADINGS = /\b(risk weight|discount factor)/;

const FRACTION = /^[-+]?(0?[.,]\d+|0|1([.,]0+)?|\d([.,]\d+)?e-\d+)$/i;

function riskInputOf(header: string, cells: readonly string[]): RiskInput | undefined {
  const words: string[] = folded(wordsOf(header.slice(0, 200)).join(" ")).match(/\p{L}+/gu) ?? [];
  if (NOT_LOADINGS.test(words.join(" "))) return undefined;
  if (namesMitigant(header)) return MITIGANTS;
  const named = RISK_INPUTS.find((input) => words.some((word) => input.words.test(word)));
  // Loadings are often headed by no more than their factor's name or number, such as "EU" or "F1".
  const isUnnamed = words.length <= 1 && !/^(rate|coupon|yield|spread|margin|fee|interest|share)$/.test(words[0] ?? "");
  const areFractions = (): boolean =>
    cells.every((cell) => cell === "" || FRACTION.test(cell)) && cells.some((cell) => /[.,]\d*[1-9]/.test(cell));
  return named ?? (isUnnamed && areFractions() ? LOADINGS : undefined);
}

/** The headers of the columns that hold something and that no figure depends on. */
export function unusedColumns({ columns, otherColumns }: PortfolioFile, alsoUsed: readonly string[]): string[] {
  const used = [...Object.values(columns), ...alsoUsed.flatMap((name) => headersLike(Object.keys(otherColumns), name))];
  return Object.keys(otherColumns).filter((header) => !used.includes(header) && otherColumns[header].some(Boolean));
}

/** A note for each kind of risk input that the file seems to hold and the command does not use. */
export function riskInputNotes(file: PortfolioFile, unused: readonly string[]): string[] {
  const found = new Map<RiskInput, string[]>();
  for (const header of unused) {
    if (file.notes.some((note) => note.startsWith(`The column ${show(header)} looks like`))) continue;
    const input = riskInputOf(header, file.otherColumns[header]);
    if (input) found.set(input, [...(found.get(input) ?? []), show(header)]);
  }
  return Array.from(found, ([{ what, instead }, headers]) => {
    const [columns, look, were] = headers.length > 1 ? ["columns", "look", "were"] : ["column", "looks", "was"];
    return `The ${columns} ${headers.join(", ")} ${look} like ${what}, but ${were} not used. ${instead}`;
  });
}
