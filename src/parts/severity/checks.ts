import {
  checkNumber,
  checkNumbers,
  type Field,
  FRACTION,
  MONEY,
  refuse,
  type Rule,
} from "../../foundation/validation/checks.js";
import { checkChoice, checkKeysOf } from "../../foundation/validation/keys.js";
import type { Lgd, Obligor, RandomExposure } from "./obligor.js";

const SIGNED_MONEY: Rule = { allows: (x) => Math.abs(x) <= 1e50, description: "an amount from -1e50 to 1e50" };

/** Names a field of the row being checked, such as "lgd.mean". */
export type RowField = (key: string) => Field;

/** A validated copy. A deviation of 0 becomes a fixed LGD. */
export function checkLgd(lgd: Lgd, field: RowField): Lgd {
  if (typeof lgd !== "object" || lgd === null) return checkNumber(lgd, FRACTION, field("lgd"));
  checkKeysOf(lgd, ["mean", "sd"], field("lgd"));
  const [mean, sd] = [
    checkNumber(lgd.mean, FRACTION, field("lgd.mean")),
    checkNumber(lgd.sd, FRACTION, field("lgd.sd")),
  ];
  if (sd * sd === 0) return mean;
  if (sd * sd >= mean * (1 - mean)) {
    const most = Number(Math.sqrt(mean * (1 - mean)).toPrecision(6));
    refuse(field("lgd.sd"), `${most ? `below ${most}` : "0"} for a beta distribution with mean ${mean}`, sd);
  }
  return { mean, sd };
}

/** A validated copy, though samples are shared. A deviation of 0 becomes a fixed exposure, and scenarios become samples. */
export function checkExposure(ead: Obligor["ead"], field: RowField, scenarios = false): number | RandomExposure {
  if (typeof ead !== "object" || ead === null) return checkNumber(ead, MONEY, field("ead"));
  checkChoice(
    ead.distribution,
    ["normal", "lognormal", "samples", ...(scenarios ? ["scenarios"] : [])],
    field("ead.distribution"),
  );
  if (ead.distribution === "scenarios") {
    checkKeysOf(ead, ["distribution", "values"], field("ead"), { samples: "values" });
    return { distribution: "samples", samples: checkNumbers(ead.values, SIGNED_MONEY, field("ead.values")) };
  }
  if (ead.distribution === "samples") {
    checkKeysOf(ead, ["distribution", "samples"], field("ead"));
    return { distribution: "samples", samples: checkNumbers(ead.samples, SIGNED_MONEY, field("ead.samples")) };
  }
  checkKeysOf(ead, ["distribution", "mean", "sd"], field("ead"));
  const { distribution } = ead;
  const mean = checkNumber(ead.mean, distribution === "normal" ? SIGNED_MONEY : MONEY, field("ead.mean"));
  const sd = checkNumber(ead.sd, MONEY, field("ead.sd"));
  if (sd === 0) return Math.max(0, mean);
  if (distribution === "lognormal" && !(sd / mean < 1e100)) refuse(field("ead.mean"), "above 0", mean);
  return { distribution, mean, sd };
}
