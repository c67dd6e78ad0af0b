import { escapeHtml, htmlOf } from "../../../foundation/display/table.js";
import { renderSvg } from "../../plot/renderSvg.js";
import { isMissingPeers } from "../../../foundation/validation/peers.js";
import type { Facts, Report, Section } from "../report.js";

export const NO_CHARTS = "The report has no charts. To get them, run again after: npm install vega vega-lite";

const STYLE = `
body { font: 15px/1.45 system-ui, sans-serif; color: #1c2630; background: white; max-width: 56rem; margin: 2rem auto; padding: 0 1rem; }
h1 { font-size: 1.5rem; }
h2 { font-size: 1.2rem; margin-top: 2.2rem; padding-bottom: .25rem; border-bottom: 2px solid #0072b2; }
h1, dd, li, td:first-child { overflow-wrap: anywhere; }
dl { display: grid; grid-template-columns: 10rem 1fr; gap: .25rem 1rem; }
dt { color: #55606b; }
dd { margin: 0; }
section { margin: 1.6rem 0; overflow-x: auto; }
table { width: 100%; border-collapse: collapse; font-variant-numeric: tabular-nums; }
caption { text-align: left; font-weight: 600; padding-bottom: .4rem; }
th, td { padding: .25rem .6rem; border-bottom: 1px solid #dde3e8; }
td:first-child { min-width: 7rem; }
td + td { white-space: nowrap; }
th { background: #f1f4f7; font-weight: 600; }
figure { margin: 1.4rem 0; }
table, figure { break-inside: avoid; }
svg { max-width: 100%; height: auto; }
ul { background: #fff6e5; border-left: 4px solid #e69f00; padding: .6rem 1rem .6rem 2rem; }`;

function factsHtml(facts: Facts): string {
  const items = facts.map(([subject, text]) => `<dt>${escapeHtml(subject)}</dt><dd>${escapeHtml(text)}</dd>`);
  return `<dl>${items.join("")}</dl>`;
}

/** The SVG of each section's charts, or undefined if the packages that draw them are not installed. */
export async function drawCharts({ results }: Report): Promise<string[][] | undefined> {
  try {
    const drawn = [];
    for (const { charts } of results) drawn.push(await Promise.all((charts?.() ?? []).map(renderSvg)));
    return drawn;
  } catch (error) {
    if (isMissingPeers(error)) return undefined;
    throw error;
  }
}

/** The report as one page that runs no script and loads nothing. */
export function pageOf(report: Report, charts: readonly string[][] | undefined): string {
  const section = ({ table }: Section, svgs: readonly string[] = []): string =>
    `<section>${htmlOf(table)}${svgs.map((svg) => `<figure>${svg}</figure>`).join("")}</section>`;
  const notes = report.notes.map((note) => `<li>${escapeHtml(note)}</li>`);
  return [
    '<!doctype html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
    '<meta name="viewport" content="width=device-width, initial-scale=1">',
    `<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">`,
    `<title>Credit risk report</title>\n<style>${STYLE}\n</style>\n</head>\n<body>`,
    `<h1>${escapeHtml(report.title)}</h1>`,
    factsHtml(report.totals),
    "<h2>Notes</h2>",
    notes.length > 0 ? `<ul>${notes.join("")}</ul>` : "<p>There are none.</p>",
    "<h2>Results</h2>",
    charts ? "" : `<p>${NO_CHARTS}</p>`,
    ...report.results.map((each, k) => section(each, charts?.[k])),
    "<h2>Assumptions</h2>",
    factsHtml(report.assumptions),
    "<h2>Inputs</h2>",
    factsHtml(report.files),
    ...report.controls.map((each) => section(each)),
    "</body>\n</html>\n",
  ].join("\n");
}
