/** A timer that does not keep a process alive. A browser's timers are numbers, and never do. */
export function inBackground(action: () => void, milliseconds: number): void {
  (setTimeout(action, milliseconds) as { unref?(): void }).unref?.();
}
