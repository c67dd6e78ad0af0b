import type { GroupedContributions } from "../../bankingBook/contributions/result.js";
import { refuse } from "../../foundation/validation/checks.js";
import { checkRow } from "../../foundation/validation/keys.js";
import { callOf } from "./calls/wholeCall.js";
import { type AnyOptions, catalogue, type PoolFunction, type Simulations, stepsOf, wholeCalls } from "./catalogue.js";
import { dispatch, type Session } from "./dispatch.js";
import { portableDraft } from "./portable.js";

/**
 * Every simulation under its own name and options, with an `AbortSignal` besides. Each returns a promise of the very
 * bits that the plain call gives, and takes its key from `rng` before it returns.
 */
export type PoolSimulations = {
  readonly [Name in "riskContributions" | "exactContributions" | "migrationContributions"]: (
    options: Parameters<Simulations[Name]>[0] & {
      readonly groups: ArrayLike<string | number>;
      readonly signal?: AbortSignal;
    },
  ) => Promise<GroupedContributions>;
} & {
  readonly [Name in keyof Simulations]: (
    options: Parameters<Simulations[Name]>[0] & { readonly signal?: AbortSignal },
  ) => Promise<ReturnType<Simulations[Name]>>;
};

/**
 * A function as a pool offers it, to run whole on one worker. An `AbortSignal` goes among its options, or else in an
 * object after its last argument.
 */
export type PoolCall<Plain> = Plain extends (...args: infer Args) => infer Result
  ? (
      ...args:
        | Args
        | [...Required<Args>, { readonly signal?: AbortSignal }]
        | (Required<Args> extends [...infer First, infer Last extends object]
            ? [...First, Last & { readonly signal?: AbortSignal }]
            : never)
    ) => Promise<Result>
  : never;

/** The functions that can take a second but are not split into blocks, such as `priceContract`, by name. */
export type PoolCalls = {
  readonly [Name in keyof ReturnType<typeof wholeCalls>]: PoolCall<ReturnType<typeof wholeCalls>[Name]>;
};

/** Simulations and other long calls that run away from the calling thread. Any number may be under way at once. */
export type Pool = PoolSimulations &
  PoolCalls & {
    /** Lets the runs that are under way finish, and then frees the workers. Later calls are refused. */
    close(): Promise<void>;
  };

/** Whatever runs blocks: threads, or a queue. */
export interface Engine {
  /** Copies the draft before it returns, as the caller is then free to change its input. */
  open(name: PoolFunction, draft: object): Session;
  close?(): Promise<void>;
}

type Options = AnyOptions & { readonly signal?: AbortSignal };

export function poolOn(engine: Engine): Pool {
  const running = new Set<Promise<unknown>>();
  let closing: Promise<void> | undefined;

  const run = async (name: PoolFunction, args: unknown[]): Promise<unknown> => {
    if (closing) throw new Error("The pool is closed.");
    const given = (Object.hasOwn(catalogue(), name) ? args[0] : callOf(name, args)) as Options;
    checkRow(given, ["signal"], { name: `${name}(options)`, path: [] });
    const { signal, ...options } = given;
    if (signal !== undefined && typeof signal?.throwIfAborted !== "function")
      refuse("signal", "an AbortSignal", signal);
    signal?.throwIfAborted();
    const simulation = stepsOf(name);
    const draft = portableDraft(simulation, options);
    const session = engine.open(name, draft);
    // A signal of our own, so that no listener is left on the caller's.
    const stop = new AbortController();
    const abort = (): void => stop.abort(signal?.reason);
    signal?.addEventListener("abort", abort);
    try {
      return await dispatch(simulation, draft, options, session, stop.signal);
    } finally {
      signal?.removeEventListener("abort", abort);
      await session.close();
    }
  };

  const methods = (Object.keys({ ...catalogue(), ...wholeCalls() }) as PoolFunction[]).map((name) => [
    name,
    (...args: unknown[]): Promise<unknown> => {
      const result = run(name, args);
      running.add(result);
      return result.finally(() => running.delete(result));
    },
  ]);
  return {
    ...(Object.fromEntries(methods) as PoolSimulations & PoolCalls),
    close: () => (closing ??= Promise.allSettled(running).then(() => engine.close?.())),
  };
}
