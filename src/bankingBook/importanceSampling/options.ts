import { checkRunOptions, SIMULATION_KEYS, type SimulationOptions } from "../../foundation/blocks/simulation.js";
import { formatNumber } from "../../foundation/display/format.js";
import {
  checkList,
  checkNumber,
  checkNumbers,
  checkOptional,
  isList,
  LEVEL,
  MONEY,
  NON_NEGATIVE,
  refuse,
  type Rule,
} from "../../foundation/validation/checks.js";
import { checkChoice, checkKeys, checkKeysOf } from "../../foundation/validation/keys.js";
import type { Matrix, Numbers } from "../../foundation/validation/types.js";
import { PATH_KEYS, type PathOptions } from "../portfolio/book.js";

/** Where to put the paths: at the VaR of a confidence level, or at a loss in money. */
export type ImportanceTarget = { readonly level: number } | { readonly loss: number };

/** The options of {@link importanceSampleLosses}. All but `target` may be left to the sampler. */
export interface ImportanceSampleLossesOptions extends PathOptions, SimulationOptions {
  /** Where to put the paths: at the VaR of a confidence level, or at a loss in money. */
  readonly target: ImportanceTarget;
  /**
   * Level 1, the means of the independent factors; a negative mean raises defaults. The default is `"auto"`. By hand,
   * give a number for one factor, a list for several, or rows for an equal mixture. Under Student's copula the last
   * entry shifts the normal score of the mixing variable. `diagnostics.shifts` has the same layout.
   */
  readonly shift?: "auto" | "none" | number | Numbers | Matrix;
  /**
   * Level 2. `"auto"`, the default, twists the names for which that saves more than it costs, `"all"` twists every
   * name, and `"none"` runs level 1 alone. The first two solve for theta on each path, tilt random losses, and give
   * very large names paths of their own. By hand, a name's odds of default are
   * multiplied by exp(theta * its mean loss), or with `by: "name"` by exp(theta) whatever its size.
   */
  readonly twist?: "auto" | "all" | "none" | { readonly theta: number; readonly by?: "loss" | "name" };
  /** Sample the mean loss given the factors, which is the loss of an infinitely granular book. The default is false. */
  readonly smooth?: boolean;
  /** Stratify along the shift. The default is true. */
  readonly stratify?: boolean;
  /**
   * The share of paths drawn with no shift and no twist, from 0 to below 1. The default is 0.1. No weight can exceed
   * its inverse, which keeps the intervals of measures far from the target honest (Hesterberg, 1995).
   */
  readonly plainShare?: number;
}

const SHARE: Rule = { allows: (x) => x >= 0 && x < 1, description: "from 0 to below 1", fraction: true };
const SHIFT: Rule = { allows: (x) => Math.abs(x) <= 30, description: "from -30 to 30 standard deviations" };

export function checkOptions(options: ImportanceSampleLossesOptions): void {
  const own = ["target", "shift", "twist", "smooth", "stratify", "plainShare"];
  checkKeys(options, [...PATH_KEYS, ...own, ...SIMULATION_KEYS], "importanceSampleLosses");
  checkRunOptions(options);
  const { twist = "auto", smooth, stratify, plainShare = 0, protection } = options;
  if (smooth && protection?.length)
    refuse("protection", "left out with smooth, which draws no provider's default", protection);
  if (typeof twist === "object" && twist !== null) {
    checkKeysOf(twist, ["theta", "by"], "twist");
    checkNumber(twist.theta, NON_NEGATIVE, "twist.theta");
    checkChoice(twist.by ?? "loss", ["loss", "name"], "twist.by");
  } else checkChoice(twist, ["auto", "all", "none"], "twist");
  checkOptional(smooth, "boolean", "smooth");
  checkOptional(stratify, "boolean", "stratify");
  checkNumber(plainShare, SHARE, "plainShare");
  if (smooth && twist !== "auto" && twist !== "none") {
    refuse("twist", "left out with smooth, which draws no defaults", twist);
  }
}

export function checkTarget(target: ImportanceTarget, maximumLoss: () => number): void {
  if (typeof target !== "object" || target === null) refuse("target", "{ level } or { loss }", target);
  checkKeysOf(target, ["level", "loss"], "target");
  if ("level" in target === "loss" in target) refuse("target", "one of { level } and { loss }", target);
  if ("level" in target) checkNumber(target.level, LEVEL, "target.level");
  else if (checkNumber(target.loss, MONEY, "target.loss") > maximumLoss())
    refuse("target.loss", `at most the largest possible loss, ${formatNumber(maximumLoss())}`, target.loss);
}

/** The rows of means that the caller has set, or undefined if the sampler is to find them. `"none"` is one empty row. */
export function givenShifts({ shift = "auto" }: ImportanceSampleLossesOptions): number[][] | undefined {
  if (typeof shift === "string") return checkChoice(shift, ["auto", "none"], "shift") === "none" ? [[]] : undefined;
  const list = typeof shift === "number" ? [shift] : checkList<number | Numbers>(shift, "shift");
  return Array.from<unknown, number[]>(isList(list[0]) ? list : [list], (row) =>
    Array.from(checkNumbers(row, SHIFT, "shift")),
  );
}
