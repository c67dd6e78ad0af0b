import { type Bundle, bundleOf, displayed } from "../../../foundation/display/hooks.js";
import { displayedAsTable, type Rows, tableOf } from "../../../foundation/display/table.js";
import { distribution, type LossDistribution } from "../../../parts/lossMetrics/distribution.js";
import { estimate } from "../../../parts/lossMetrics/estimate.js";

type Display =
  | { readonly kind: "estimate" | "distribution" }
  | { readonly kind: "table"; readonly title: string; readonly rows: Rows; readonly notes: readonly string[] }
  | { readonly kind: "other"; readonly bundle: Bundle };

/** A result as plain data. A message keeps shared references, so `displays` still points into `value` on arrival. */
export interface PortableResult {
  readonly value: unknown;
  readonly displays: readonly (readonly [part: object, display: Display])[];
}

/** What every estimate has besides its figures. */
function estimateHooks(): PropertyDescriptorMap {
  const hooks: PropertyDescriptorMap = Object.getOwnPropertyDescriptors(estimate(0));
  return Object.fromEntries(
    Reflect.ownKeys(hooks).flatMap((key) => (hooks[key].enumerable ? [] : [[key, hooks[key]]])),
  );
}

/** Records how each part of a result prints, as functions cannot travel. */
export function portableResult(value: unknown): PortableResult {
  const estimateText: unknown = Object.getOwnPropertyDescriptor(estimate(0), "toString")?.value;
  const displayOf = (part: object): Display | undefined => {
    if (!Object.hasOwn(part, "toString")) return undefined;
    if (part.toString === estimateText) return { kind: "estimate" };
    if (Object.hasOwn(part, "toJSON") && "losses" in part) return { kind: "distribution" };
    const table = tableOf(part);
    if (table) return { kind: "table", title: table.title, rows: table.rows(), notes: table.notes };
    const bundle = bundleOf(part);
    return bundle && { kind: "other", bundle };
  };
  const displays: [object, Display][] = [];
  const parts = new Set<object>();
  const meet = (part: unknown): void => {
    if (typeof part === "object" && part !== null && !ArrayBuffer.isView(part)) parts.add(part);
  };
  meet(value);
  for (const part of parts) {
    const display = displayOf(part);
    if (display) displays.push([part, display]);
    Object.values(part).forEach(meet);
  }
  return { value, displays };
}

/** The result as the plain call would have returned it. */
export function restoredResult({ value, displays }: PortableResult): unknown {
  const hooks = estimateHooks();
  for (const [part, display] of displays) {
    if (display.kind === "table") displayedAsTable(part, display.title, () => display.rows, display.notes);
    else if (display.kind === "other") {
      const { bundle } = display;
      displayed(
        part,
        () => bundle["text/plain"] as string,
        () => bundle,
      );
    } else if (display.kind === "distribution") distribution(part as LossDistribution);
    else Object.defineProperties(part, hooks);
  }
  return value;
}
