export { spellingOf } from "../../../foundation/validation/spelling.js";

/** Text in lower case, with no accents on its Latin letters. */
export function folded(text: string): string {
  return text
    .normalize("NFKD")
    .replace(/(?<=[a-z])\p{M}+/giu, "")
    .normalize("NFC")
    .toLowerCase();
}

/** The words of a header, in lower case. "lgdSd", "LGD sd" and "lgd_sd" have the same. */
export function wordsOf(header: string): string[] {
  const plain = header.normalize("NFKC").replace(/(\p{Ll})(\p{Lu})/gu, "$1 $2");
  return plain.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? [];
}

/** A pattern for the whole of any of some patterns, which are given with spaces between them. */
export function anyOf(patterns: string): RegExp {
  return new RegExp(`^(?:${patterns.trim().split(/\s+/).join("|")})$`, "u");
}
