/** What is left of a name without the differences that people make by accident: case, spaces and the kind of dash. */
export function spellingOf(name: string): string {
  return name
    .normalize("NFKC")
    .toLowerCase()
    .replace(/\s/g, "")
    .replace(/[\p{Pd}−]/gu, "-");
}
