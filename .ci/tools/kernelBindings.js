// Writes the JavaScript side of the kernel's boundary, from what the compiler knows of it.
import { CommonFlags } from "assemblyscript";

const quoted = (names) => names.map((name) => `"${name}"`).join(", ");

/** The TypeScript type of a value that crosses the boundary. `address` is what may stand for a `usize`. */
function typeOf(type, address = "number") {
  const record = type.getClass();
  if (record) return `Records<"${record.name}">${type.isNullableReference ? " | null" : ""}`;
  return { void: "void", v128: "Vector", usize: address }[type.toString()] ?? "number";
}

function signatureOf({ signature, declaration }) {
  const names = declaration.signature.parameters.map(({ name }) => name.text);
  const parameters = signature.parameterTypes.map((type, k) => `${names[k]}: ${typeOf(type)}`);
  return `(${parameters.join(", ")}) => ${typeOf(signature.returnType)}`;
}

/** A record's size, and the fields that JavaScript writes. */
function layoutOf({ name, members, nextMemoryOffset: size }) {
  const all = [...members.values()].map(({ instance }) => instance).filter((member) => member?.isField);
  const alignment = Math.max(...all.map(({ type }) => type.byteSize));
  if (size % alignment) throw new Error(`${name} has ${size} bytes. Pad it to a multiple of ${alignment}.`);
  const fields = all.filter(({ prototype }) => prototype.fieldDeclaration.is(CommonFlags.Readonly));
  const places = fields.map((field) => {
    const kind = field.type.getClass() ? "usize" : field.type.toString();
    if (!["f64", "i32", "usize", "v128"].includes(kind)) throw new Error(`${name}.${field.name} cannot be a ${kind}.`);
    return `\n    { field: "${field.name}", type: "${kind}", offset: ${field.memoryOffset} },`;
  });
  return {
    type: `${name}: { ${fields.map((field) => `${field.name}: ${typeOf(field.type, "Address")}`).join("; ") || "[field: string]: never"} };`,
    layout: `${name}: { size: ${size}, fields: [${places.join("")}] },`,
  };
}

/** For each export of a module in the text format, the imports that it or anything that it calls can read. */
function needsOf(text) {
  const pairs = (pattern) => Array.from(text.matchAll(pattern), ([, a, b]) => [a, b]);
  const imports = pairs(/^ \(import "\w+" "(\w+)" \((?:global|func) (\S+)/gm);
  const bodies = new Map(pairs(/^ \(func (\S+)(.*?)^ \)/gms));
  return pairs(/^ \(export "(\w+)" \(func ([^)]+)/gm).map(([name, id]) => {
    const reached = new Set([id]);
    for (const caller of reached)
      for (const [, used] of (bodies.get(caller) ?? "").matchAll(/(?:global\.get|call) (\S+)/g)) reached.add(used);
    return [
      name,
      imports
        .filter(([, used]) => reached.has(used))
        .map(([imported]) => imported)
        .sort(),
    ];
  });
}

export function bindingsOf(program, text) {
  const own = [...new Set([...program.elementsByName.values(), ...program.instancesByName.values()])]
    .filter(({ internalName }) => internalName.startsWith("src/"))
    .sort((a, b) => (a.name < b.name ? -1 : 1));
  const records = own.filter(({ base }) => base?.name === "Struct").map(layoutOf);
  const needs = needsOf(text);
  const find = (name, flag) => {
    const found = own.filter(
      (element) => element.name === name && element.is(flag) && (element.signature ?? element.type),
    );
    if (found.length !== 1) throw new Error(`${name} is declared ${found.length} times.`);
    return found[0];
  };
  const imports = [...new Set(needs.flatMap(([, names]) => names))].sort().map((name) => {
    const element = find(name, CommonFlags.Declare);
    return `${name}: ${element.signature ? signatureOf(element) : typeOf(element.type, "Address")};`;
  });
  const loops = needs.map(([name]) => `${name}: ${signatureOf(find(name, CommonFlags.ModuleExport))};`);
  const block = (head, lines, tail = "") => `${head} {\n${lines.map((line) => `  ${line}\n`).join("")}}${tail}\n`;
  return [
    'import type { Address, Records, Vector } from "./addresses.js";\n',
    block(
      "export interface Fields",
      records.map(({ type }) => type),
    ),
    block(
      "export const LAYOUTS =",
      records.map(({ layout }) => layout),
      " as const;",
    ),
    block("export interface Imports", imports),
    block("export interface Loops", loops),
    block(
      "export const NEEDS =",
      needs.map(([name, names]) => `${name}: [${quoted(names)}],`),
      " as const;",
    ),
  ].join("\n");
}
