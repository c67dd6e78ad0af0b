import { sum } from "../../foundation/numerics/vectors.js";
import { severityMoments } from "../../parts/severity/severity.js";
import type { ModelledBook } from "./modelledBook.js";
import { providerLgds, retainedShare } from "./pathExposure.js";

/** The mean loss of the rows that default more often than not, which most paths then lie round. */
export function likelyLoss({ pd, severity, covers }: Pick<ModelledBook, "pd" | "severity" | "covers">): number {
  const [{ mean }, lgds] = [severityMoments(severity), providerLgds(covers)];
  const unpaid = (provider: number): number => (pd[provider] > 0.5 ? (lgds.get(provider) ?? 0) : 0);
  return sum(pd.map((p, i) => (p > 0.5 ? p * mean[i] * (covers ? retainedShare(covers, i, unpaid) : 1) : 0)));
}
