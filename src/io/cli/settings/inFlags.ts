/** A message of the library's, with the command's flags in place of its options. */
export function inFlags(message: string): string {
  return message
    .replace(/, or give defaults\.(pd|ead)/g, "")
    .replace(/columns: \{ (\w+): null \}/, "--column $1=")
    .replace(/(?<=with |use )columns\.(\w+)/g, "--column $1=HEADER")
    .replace(/which columns\.(\w+) names/, "which was named as $1")
    .replace(/units: \{ (\w+): "percent" \}/, "--unit $1=percent")
    .replace(/(?<=use )units\.(\w+)/, "--unit $1=percent or --unit $1=fraction")
    .replace('totals: "keep"', "--totals keep")
    .replaceAll("the columns option", "--column")
    .replace(/the option (ratings|decimal)/g, "--$1")
    .replace(
      /^Rows \d+ and \d+ are both (of the borrower .*)/,
      "Two rows are $1 Mend them, or give --column borrower= to keep rows apart.",
    )
    .replace("Name the key with on.", "Name the key with --on.")
    .replace("with where, or add a column to on.", "with --where, or add a column to --on.")
    .replace('unmatched: "keep"', "--unmatched keep")
    .replace(/which (on|where) names/, "which --$1 names")
    .replace("which columns names", "which --take names")
    .replace(/^numbers\[\d+\]/, "--loadings")
    .replace("which numbers names", "which --loadings names")
    .replaceAll("defaults.lgd", "--lgd")
    .replace(/Run more paths, (?:and leave shift|with a plainShare).*/, "Run again with more --paths.")
    .replace(/target: \{ level: (\S+) \}, or with more paths/, "--level $1, or with more --paths")
    .replace("target.level", "--level");
}
