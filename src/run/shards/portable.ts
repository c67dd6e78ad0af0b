import { described, fieldError, isList, show } from "../../foundation/validation/checks.js";
import type { Trade } from "../../tradingBook/cvaBounds/options.js";
import { refuseFunction } from "./calls/arguments.js";
import type { AnyOptions, AnySimulation } from "./catalogue.js";

/** Set by the build: the package's version and a hash of its source, since any change may move the random numbers. */
declare const OBLIGOR_BUILD: string;
export const BUILD = OBLIGOR_BUILD;

export function checkVersion({ version }: { readonly version: string }, field: string): void {
  if (version === BUILD) return;
  throw fieldError(
    field,
    `${field} is from version ${show(version)} of obligor, but this is ${show(BUILD)}. Use one version throughout.`,
  );
}

/** A draft that is to run elsewhere. Of the inputs that a draft keeps, only contracts and copulas can hold functions. */
export function portableDraft(simulation: AnySimulation, options: AnyOptions): object {
  const { copula, contract, trade, trades } = (options ?? {}) as Partial<Trade> & {
    copula?: object;
    trade?: Trade;
    trades?: Trade[];
  };
  const holders = [
    ["copula", copula] as const,
    ["contract", contract] as const,
    ["trade.contract", trade?.contract] as const,
    ...Array.from(isList(trades) ? trades : [], (each, i) => [`trades[${i}].contract`, each?.contract] as const),
  ];
  for (const [field, holder] of holders) {
    for (const [key, value] of Object.entries(holder ?? {})) {
      if (typeof value === "function") refuseFunction(described(`${field}.${key}`, field, key));
    }
  }
  return simulation.plan(options);
}
