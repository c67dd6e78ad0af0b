import { refuse } from "../../foundation/validation/checks.js";
import { checkRow } from "../../foundation/validation/keys.js";
import { type AnyOptions, catalogue, type Simulations } from "./catalogue.js";
import { dispatch, type Session } from "./dispatch.js";
import { portableDraft } from "./portable.js";

/**
 * Every simulation under its own name and options, with an `AbortSignal` besides. Each returns a promise of the very
 * bits that the plain call gives, and takes its key from `rng` before it returns.
 */
export type PoolSimulations = {
  readonly [Name in keyof Simulations]: (
    options: Parameters<Simulations[Name]>[0] & { readonly signal?: AbortSignal },
  ) => Promise<ReturnType<Simulations[Name]>>;
};

/** Simulations that run away from the calling thread. Any number may be under way at once. */
export interface Pool extends PoolSimulations {
  /** Lets the runs that are under way finish, and then frees the workers. Later calls are refused. */
  close(): Promise<void>;
}

/** Whatever runs blocks: threads, or a queue. */
export interface Engine {
  /** Copies the draft before it returns, as the caller is then free to change its input. */
  open(name: keyof Simulations, draft: object): Session;
  close?(): Promise<void>;
}

export function poolOn(engine: Engine): Pool {
  const running = new Set<Promise<unknown>>();
  let closing: Promise<void> | undefined;

  const run = async (name: keyof Simulations, given: AnyOptions & { signal?: AbortSignal }): Promise<unknown> => {
    if (closing) throw new Error("The pool is closed.");
    checkRow(given, ["signal"], `${name}(options)`);
    const { signal, ...options } = given;
    if (signal !== undefined && typeof signal?.throwIfAborted !== "function")
      refuse("signal", "an AbortSignal", signal);
    signal?.throwIfAborted();
    const simulation = catalogue()[name];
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

  const methods = (Object.keys(catalogue()) as (keyof Simulations)[]).map((name) => [
    name,
    (options: AnyOptions): Promise<unknown> => {
      const result = run(name, options);
      running.add(result);
      return result.finally(() => running.delete(result));
    },
  ]);
  return {
    ...(Object.fromEntries(methods) as PoolSimulations),
    close: () => (closing ??= Promise.allSettled(running).then(() => engine.close?.())),
  };
}
