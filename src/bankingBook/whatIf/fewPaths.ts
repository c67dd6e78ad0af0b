import { formatNumber } from "../../foundation/display/format.js";
import { FIT_PATHS } from "../../parts/lossMetrics/views/weightedView.js";

/** A note if a tail is worth too few equal paths. */
export function fewPathsNotes(worth: number): string[] {
  if (!(worth < FIT_PATHS)) return [];
  return [`The tail is worth only ${formatNumber(worth, 2)} paths, too few for the errors to be sure. Use more paths.`];
}
