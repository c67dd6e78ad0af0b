const TICK = 50;

/** A longer gap between ticks means that this process was busy, and could not have heard any news. */
const LONGEST_GAP = 250;

/**
 * Calls `onStuck` once `progress` has returned one value for `limit` milliseconds. Returns a function that ends the
 * watch. A plain timer would fire after the process's own long computation, with the news still unread.
 */
export function watch(limit: number, progress: () => unknown, onStuck: () => void): () => void {
  let [seen, last, stuck] = [progress(), performance.now(), 0];
  const timer = setInterval(() => {
    const [value, now] = [progress(), performance.now()];
    stuck = value === seen ? stuck + Math.min(now - last, LONGEST_GAP, limit / 2) : 0;
    [seen, last] = [value, now];
    if (stuck < limit) return;
    clearInterval(timer);
    onStuck();
  }, TICK);
  return () => clearInterval(timer);
}
