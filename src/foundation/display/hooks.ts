export type Bundle = Record<string, unknown>;

/**
 * A function that makes plain objects log as `text` and, given `bundle`, show as that MIME bundle in a notebook. The
 * hooks are not enumerable, so JSON, spreading and deep equality see the data alone. All the objects share them.
 */
export function displayer<T extends object>(
  text: (value: T) => string,
  bundle?: (value: T) => Bundle,
): <U extends T>(value: U) => U {
  function asText(this: T): string {
    return text(this);
  }
  function asBundle(this: T): Bundle {
    return { "text/plain": text(this), ...bundle?.(this) };
  }
  const hooks = {
    toString: { value: asText },
    [Symbol.for("nodejs.util.inspect.custom")]: { value: asText },
    [Symbol.for("Jupyter.display")]: { value: asBundle },
  };
  return (value) => Object.defineProperties(value, hooks);
}

/** {@link displayer} for one object. */
export function displayed<T extends object>(value: T, text: () => string, bundle?: () => Bundle): T {
  return displayer(text, bundle)(value);
}

/** What a notebook would show for a value, if it has been given a display. */
export function bundleOf(value: object): Bundle | undefined {
  return (value as Record<symbol, (() => Bundle) | undefined>)[Symbol.for("Jupyter.display")]?.();
}
