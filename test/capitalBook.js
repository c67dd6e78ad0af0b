import { gaussianCopula } from "obligor";
import { range } from "./support.js";

const frac = (x) => x - Math.floor(x);

/** 200 unlike names on one factor. Its figures at 99.9% come from a recursion in whole units, integrated over the factor. */
export const capitalBook = {
  portfolio: range(200, (i) => ({
    id: `N${i}`,
    pd: 0.002 * 20 ** frac(0.6180339887498949 * i),
    ead: Math.floor(30 ** frac(0.4142135623730951 * i)),
    lgd: 1,
  })),
  copula: gaussianCopula({ correlation: 0.2 }),
};

export const CAPITAL_ES = 324.538298;
