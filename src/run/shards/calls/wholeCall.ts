import type { BlockRunner, Run, Simulation } from "../../../foundation/blocks/simulation.js";
import { checkRow } from "../../../foundation/validation/keys.js";
import { hasFields, portableArguments } from "./arguments.js";
import { type PortableResult, portableResult, restoredResult } from "./results.js";

export type OnProgress = (fraction: number) => void;

/** A call's arguments, with what cannot travel taken out of them. */
export interface Call {
  readonly args: readonly unknown[];
  readonly signal?: AbortSignal;
  readonly onProgress?: OnProgress;
  /** The argument that held `onProgress`. */
  readonly progressAt?: number;
}

type Plan = Run & Pick<Call, "args" | "progressAt">;

/** Progress is passed on in steps of at least this much, as each is a message. */
const PROGRESS_STEP = 0.005;

/** `signal` and `onProgress` may be in any argument that is an object of options. */
export function callOf(name: string, given: readonly unknown[]): Call {
  let call: Omit<Call, "args"> = {};
  const args = given.map((argument, k) => {
    if (!hasFields(argument)) return argument;
    checkRow(argument, ["signal"], { name: `${name}(options)`, path: [] });
    if (!("signal" in argument || "onProgress" in argument)) return argument;
    const { signal, ...options } = argument;
    if (signal !== undefined) call = { ...call, signal: signal as AbortSignal };
    if (typeof options.onProgress !== "function") return options;
    call = { ...call, onProgress: options.onProgress as OnProgress, progressAt: k };
    return { ...options, onProgress: undefined };
  });
  return { ...call, args };
}

/** Any function of plain data as a simulation of one block, so that whatever runs blocks can run it. */
export function wholeCall(perform: (...args: never[]) => unknown): Simulation<Call, Plan, PortableResult, unknown> {
  return {
    plan: ({ args, progressAt }) => ({ key: [], paths: 1, blockSize: 1, args: portableArguments(args), progressAt }),

    prepare({ args, progressAt }: Plan, report?: OnProgress): BlockRunner<PortableResult> {
      let reported = 0;
      const onProgress = (fraction: number): void => {
        if (fraction >= reported + PROGRESS_STEP) report?.((reported = fraction));
      };
      const given = args.map((argument, k) => (k === progressAt ? { ...(argument as object), onProgress } : argument));
      return () => portableResult(perform(...(given as never[])));
    },

    merge() {
      let result: unknown;
      return { add: (part) => void (result = restoredResult(part)), finish: () => result };
    },
  };
}
