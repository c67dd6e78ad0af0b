import { multiplyRows } from "../../../foundation/numerics/linear/sparseRows.js";
import { quickNormalCdf } from "../../../foundation/numerics/special/normalTable.js";
import { dot } from "../../../foundation/numerics/vectors.js";
import { meanLossCohorts } from "../../portfolio/cohorts.js";
import type { ModelledBook } from "../../portfolio/modelledBook.js";
import { PathRecord } from "../../portfolio/paths.js";

/** A function that gives the mean loss given the drivers and S, which is the loss of an infinitely granular book. */
export function smoothLosses(
  book: ModelledBook,
): (drivers: Float64Array, scale: number, record?: PathRecord) => number {
  const { model } = book;
  const { place, count, amount, intercept, slope, group } = meanLossCohorts(book);
  const [cdf, each, systematic] = [
    quickNormalCdf(),
    new Float64Array(count.length),
    new Float64Array(model.directions.height),
  ];
  return (drivers, scale, record) => {
    multiplyRows(model.directions, drivers, systematic);
    for (let k = 0; k < each.length; k++)
      each[k] = amount[k] * cdf.at(intercept[k] * scale - slope[k] * systematic[group[k]]);
    if (record) place.forEach((k, row) => k >= 0 && record.add(row, each[k]));
    return dot(count, each);
  };
}
