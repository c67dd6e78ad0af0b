import { checkOptional } from "../validation/checks.js";

/** The option of every call that can take seconds. */
export interface ProgressOptions {
  /** Called as the work goes on with the fraction done, which rises to exactly 1. Where the work adapts, it is a rough one. */
  readonly onProgress?: (fraction: number) => void;
}

/** Reports the progress of work that adapts, so that its number of steps is known only roughly. */
export class Progress {
  private done = 0;
  private reported = 0;

  constructor(
    private readonly expected: number,
    private readonly onProgress?: (fraction: number) => void,
  ) {
    checkOptional(onProgress, "function", "onProgress");
  }

  /** The fraction always rises, and stays below 1 however many steps there are. It is reported at most 1,000 times. */
  readonly step = (): void => {
    this.done++;
    this.reach(this.done / Math.max(this.expected, this.done + this.expected / 4));
  };

  /** Reports a fraction that was found in another way, if it is a rise. */
  readonly reach = (fraction: number): void => {
    if (fraction >= this.reported + 0.001 && fraction < 1) this.onProgress?.((this.reported = fraction));
  };

  /** The same function, with a step after each call. */
  counting<Args extends unknown[], T>(work: (...args: Args) => T): (...args: Args) => T {
    return (...args) => {
      const result = work(...args);
      this.step();
      return result;
    };
  }

  /** Reports 1, and hands back the result. */
  finish<T>(result: T): T {
    this.onProgress?.(1);
    return result;
  }
}
