/** The periods, cut into steps that each lie within one year from now. */
export interface Timeline {
  readonly periods: number;
  readonly periodLength: number;
  /** How many years the periods reach into, and how many periods reach into the first. */
  readonly years: number;
  readonly firstYearPeriods: number;
  /** Each step's end in years, and its period and year from 0. */
  readonly ends: Float64Array;
  readonly period: Int32Array;
  readonly year: Int32Array;
  /** How many steps the first k periods have. */
  readonly stepsIn: Int32Array;
}

/** Twelve periods of 1/12 are a year, whatever the rounding. */
const SLACK = 1e-9;

export function timelineOf(periods: number, periodLength: number): Timeline {
  const [ends, period, year]: number[][] = [[], [], []];
  const stepsIn = new Int32Array(periods + 1);
  for (let t = 0, y = 0; t < periods; t++) {
    const end = (t + 1) * periodLength;
    for (let last = false; !last;) {
      last = end < y + 1 + SLACK;
      ends.push(last ? end : y + 1);
      period.push(t);
      year.push(end > y + 1 - SLACK ? y++ : y);
    }
    stepsIn[t + 1] = ends.length;
  }
  return {
    periods,
    periodLength,
    years: year[year.length - 1] + 1,
    firstYearPeriods: period[year.lastIndexOf(0)] + 1,
    ends: Float64Array.from(ends),
    period: Int32Array.from(period),
    year: Int32Array.from(year),
    stepsIn,
  };
}
