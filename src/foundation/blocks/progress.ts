import { checkOptional } from "../validation/checks.js";

/** Reports the progress of work that adapts, so that its number of steps is known only roughly. */
export class Progress {
  private done = 0;

  constructor(
    private readonly expected: number,
    private readonly onProgress?: (fraction: number) => void,
  ) {
    checkOptional(onProgress, "function", "onProgress");
  }

  /** The fraction always rises, and stays below 1 however many steps there are. */
  readonly step = (): void => {
    this.done++;
    this.onProgress?.(this.done / Math.max(this.expected, this.done + this.expected / 4));
  };

  /** Reports 1, and hands back the result. */
  finish<T>(result: T): T {
    this.onProgress?.(1);
    return result;
  }
}
