import type { Report } from "../../report.js";
import { type Charts, NO_CHARTS, unitOf } from "./charts.js";
import { firstPageHtml } from "./firstPage.js";
import { columnsHtml, element, factsHtml, sectionHtml } from "./html.js";
import { STYLE } from "./style.js";
import { breakdownHtml, controlTotalsHtml, furtherMeasuresHtml } from "./tables.js";

/** The report as one page that runs no script and loads nothing. */
export function pageOf(report: Report, charts: Charts | undefined): string {
  const unit = unitOf(report);
  const figures = charts ? columnsHtml(charts.losses.map((svg) => `<figure>${svg}</figure>`)) : element("p", NO_CHARTS);
  return [
    '<!doctype html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
    '<meta name="viewport" content="width=device-width, initial-scale=1">',
    `<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">`,
    `<title>Credit risk report</title>\n<style>${STYLE}\n</style>\n</head>\n<body>`,
    firstPageHtml(report, unit, charts?.change),
    sectionHtml("Losses", [figures, columnsHtml(furtherMeasuresHtml(report, unit))]),
    sectionHtml(
      "Who causes the tail",
      report.breakdowns.map((breakdown) => breakdownHtml(report, breakdown, unit)),
    ),
    sectionHtml("Assumptions and method", [factsHtml(report.assumptions)]),
    sectionHtml("Inputs", [
      report.files.length > 0 ? factsHtml(report.files) : "",
      columnsHtml(controlTotalsHtml(report)),
    ]),
    "</body>\n</html>\n",
  ].join("\n");
}
