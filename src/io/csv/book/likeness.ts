import { anyOf, folded, wordsOf } from "../cells/words.js";

/**
 * What a column can hold. `recovery` is 1 - LGD, `loading` is the square root of the asset correlation, and `borrower`
 * is who owes the row.
 */
export type PortfolioField =
  "id" | "pd" | "ead" | "lgd" | "lgdSd" | "recovery" | "correlation" | "loading" | "sector" | "borrower" | "rating";

/** Phrases that mean a field wherever they stand in a header. Of two that match, the earlier field wins. */
const PHRASES: Partial<Record<PortfolioField, string>> = {
  lgdSd: "lgd (sd|std|stde?v|stddev|sigma|vol|volatility|standard deviation)|(sd|std|stdev|sigma|volatility) (of )?lgd",
  lgd:
    "e?lgd(bps?|pct)?|loss given default|severity|verlustquote( bei ausfall)?|perte en cas de defaut|" +
    "perdida (dado el|en caso de) (incumplimiento|impago)|severidad",
  recovery: "recovery( rate)?|recoveries|rr|erlosquote|(taux de )?recouvrement|(tasa de )?recuperacion",
  pd:
    "pd(ttc|pit|bps?|pct)?|edf|default (probability|prob|rate|frequency)|prob(ability)? (of )?default|ausfallwahrscheinlichkeit|" +
    "probabili\\w+ d[ei] (defaut|default|incumplimiento|impago|inadimplencia|insolvenza)",
  correlation: "(asset ?)?([ck]or+el+(a\\w+)?|corr|rho)|r ?squared|rsq|r 2|ρ",
  loading: "(factor )?loadings?|faktorladung",
  ead:
    "ead((post|pre|net|gross)\\w*)?|exposures?( at default| amount| value)?|notional|balance|amount|outstanding|principal|nominal|" +
    "exposition|exposicion|esposizione|exposicao|engagement|encours|obligo|betrag|forderung|montant|importe|saldo",
  rating: "ratings?|grade|bonitat|notation|calificacion",
  sector: "se[ck]tor|industry|branche|secteur|settore|setor|industria|industrie",
  borrower:
    "issuer|borrower|obligor|counterparty|cpty|debtor|customer|client|emittent|kreditnehmer|schuldner|" +
    "emetteur|emprunteur|contrepartie|emisor|deudor|contraparte",
};

const PATTERNS = /* @__PURE__ */ Object.entries(PHRASES).map(
  ([field, phrases]) => [field as PortfolioField, new RegExp(` (?:${phrases}) `, "u")] as const,
);

/** Words that make a header a remark on a field if they follow it, as in "PD model", and not the field. */
const REMARKS = /* @__PURE__ */ anyOf(`date type class model version source method flag band bucket category status
  country region currency ccy comment outlook agency rank segment city address rating grade`);

/** Words that leave a field's meaning as it is. */
const NEUTRAL_WORDS =
  /* @__PURE__ */ anyOf(`expected estimated mean average avg annual current total final rate of the in as en
  ttc pit downturn dt irb basel regulatory internal (19|20)\\d\\d fractions? decimals?
  pct perc percent percentage per cent mil(le?)? promille permille prozent bps? basis points? usd eur gbp chf`);

/** Of all horizons, only a year goes without saying. Any other 1 may be that of "1 - PD". */
const YEAR = /\b((1|one) (y|yr|year)|(y|yr|year) 1|12( (m|months?))?|0 (to )?1)\b/g;

/** Words in brackets that say whose figure it is, and so are no unit. */
const ORIGINS = /* @__PURE__ */ anyOf(
  "moodys? s p sp fitch agency model(l?ed)? implied historical own bank best estimate",
);

/** Words after "customer" that still name one, as "age" does not. */
const NAMING = /* @__PURE__ */ anyOf(
  "id identifier name code key ref reference number no nr lei group parent legal short",
);

function withoutNeutralWords(words: readonly string[]): string[] {
  const rest = words.join(" ").replace(YEAR, "").split(" ");
  return rest.filter((word) => word !== "" && !NEUTRAL_WORDS.test(word));
}

/** The words of a header, with those such as "pd1y" cut where letters meet digits. */
function piecesOf(header: string): string[] {
  return folded(wordsOf(header.slice(0, 200)).join(" ")).match(/\p{L}+|\p{N}+/gu) ?? [];
}

/** The field that a header looks like, and its other words. */
export function likenessOf(header: string): { field: PortfolioField; rest: string[] } | undefined {
  const text = ` ${piecesOf(header).join(" ")} `;
  for (const [field, pattern] of PATTERNS) {
    const match = pattern.exec(text);
    if (!match) continue;
    const sides = [text.slice(0, match.index), text.slice(match.index + match[0].length)];
    const [before, after] = sides.map((side) => side.split(" ").filter(Boolean));
    const next = after[0] ?? "";
    if (field === "borrower" && next && !NAMING.test(next)) continue;
    if (!REMARKS.test(next) || (field === "rating" && /^(grade|class)$/.test(next)))
      return { field, rest: [...before, ...after] };
  }
  return undefined;
}

/** Whether a header that is not a usual one can only mean the field, as "Expected recovery rate" does. */
export function plainlyNames(header: string, field: PortfolioField): boolean {
  const likeness = likenessOf(header);
  if (likeness?.field !== field) return false;
  // Whatever kind of rating it is, its grades will be checked against the table of PDs.
  return field === "rating" || withoutNeutralWords(likeness.rest).length === 0;
}

/** The part of a header in brackets, if it is not known to be harmless. */
export function unknownBrackets(header: string): string | undefined {
  const [inside] = /\(.*\)|\[.*\]/s.exec(header.slice(0, 200)) ?? [];
  if (!inside || likenessOf(inside)?.rest.length === 0) return undefined;
  return withoutNeutralWords(piecesOf(inside)).every((word) => ORIGINS.test(word)) ? undefined : inside;
}

/** Whether a header says "exposure" or "EAD", and not just "amount" or "balance". */
export function saysExposure(header: string): boolean {
  return piecesOf(header).some((word) => /^(ead|e[xs]posi|exposure)/.test(word));
}
