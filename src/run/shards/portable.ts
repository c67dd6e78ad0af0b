import type { Trade } from "../../tradingBook/cvaBounds/options.js";
import { isList, show } from "../../foundation/validation/checks.js";
import { InputError } from "../../foundation/validation/errors.js";
import type { AnyOptions, AnySimulation } from "./catalogue.js";

/** Set by the build: the package's version and a hash of its source, since any change may move the random numbers. */
declare const OBLIGOR_BUILD: string;
export const BUILD = OBLIGOR_BUILD;

export function checkVersion({ version }: { readonly version: string }, field: string): void {
  if (version === BUILD) return;
  throw new InputError(
    `${field} is from version ${show(version)} of obligor, but this is ${show(BUILD)}. Use one version throughout.`,
  );
}

/** A draft that is to run elsewhere. The only input that holds a function is a custom contract. */
export function portableDraft(simulation: AnySimulation, options: AnyOptions): object {
  const { contract, trade, trades } = (options ?? {}) as Partial<Trade> & { trade?: Trade; trades?: Trade[] };
  const contracts = [
    ["contract", contract] as const,
    ["trade.contract", trade?.contract] as const,
    ...Array.from(isList(trades) ? trades : [], (each, i) => [`trades[${i}].contract`, each?.contract] as const),
  ];
  const custom = contracts.find(([, each]) => each?.kind === "custom");
  if (custom) {
    throw new InputError(
      `${custom[0]}.cashFlows is a function, which cannot be sent to another thread or machine. Call the simulation directly.`,
    );
  }
  return simulation.plan(options);
}
