import { checkNumber, fieldError, MONEY, refuse } from "../../../foundation/validation/checks.js";
import type { TrancheEnds } from "../distribution.js";
import { justAbove } from "./view.js";

export function checkEnds({ attachment, detachment }: TrancheEnds, prefix = ""): TrancheEnds {
  checkNumber(attachment, MONEY, `${prefix}attachment`);
  if (checkNumber(detachment, MONEY, `${prefix}detachment`) <= justAbove(attachment))
    refuse(`${prefix}detachment`, `above attachment, ${attachment}`, detachment);
  return { attachment, detachment };
}

/** A loss that differs from an end by rounding alone lies on it, so that the point masses at the ends stay whole. */
export function trancheLoss({ attachment, detachment }: TrancheEnds, loss: number): number {
  if (loss <= justAbove(attachment)) return 0;
  return (justAbove(loss) >= detachment ? detachment : loss) - attachment;
}

/** For a function that sets a distribution against the book that it came from. */
export function refuseTranche(losses: unknown): void {
  if ((losses as { tranche?: unknown } | undefined)?.tranche === undefined) return;
  const fix = "Pass the distribution that was given to trancheLosses.";
  throw fieldError("losses", `losses is a tranche's, but must be the whole book's. ${fix}`);
}
