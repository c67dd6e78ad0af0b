import sax from "sax";
import { markedEncoding } from "../csv/cells/decode.js";
import { type Parts, refuseDamaged } from "./archive.js";

export type Attributes = Readonly<Partial<Record<string, string>>>;

/** Elements are named without their namespace prefix, so strict and transitional workbooks read alike. */
export interface XmlVisitor {
  readonly open?: (name: string, attributes: Attributes, parent: string) => void;
  /** `text` is what the element holds after its last child, CDATA included. */
  readonly close?: (name: string, text: string, parent: string) => void;
}

/** A part is decoded in pieces of this many bytes, so that its text is never held whole. */
const PIECE = 1 << 16;

export function localName(name: string): string {
  return name.slice(name.indexOf(":") + 1);
}

export function isTrue(value: string | undefined): boolean {
  return /^\s*(1|true)\s*$/i.test(value ?? "");
}

function encodingOf(bytes: Uint8Array): string {
  const declared = /^<\?xml[^>]*encoding\s*=\s*["']([\w-]+)/.exec(String.fromCharCode(...bytes.subarray(0, 100)))?.[1];
  // Some programs declare UTF-16 and write UTF-8. True UTF-16 shows in the bytes.
  return markedEncoding(bytes) ?? (declared === undefined || /^utf/i.test(declared) ? "utf-8" : declared);
}

function* piecesOf(bytes: Uint8Array, part: string): Generator<string> {
  try {
    const decoder = new TextDecoder(encodingOf(bytes), { fatal: true });
    for (let at = 0; at < bytes.length; at += PIECE)
      yield decoder.decode(bytes.subarray(at, at + PIECE), { stream: true });
  } catch (error) {
    refuseDamaged(`${part} is not text in its encoding`, error);
  }
}

/** Reads a part in one pass. One that is missing, or is not well-formed XML, is refused. */
export function visit(parts: Parts, part: string, { open, close }: XmlVisitor): void {
  const bytes = parts.get(part) ?? refuseDamaged(`${part} is missing`);
  const parser = sax.parser(true, { position: false });
  const path: string[] = [];
  let [text, empty] = ["", true];
  parser.onerror = (error) => refuseDamaged(`${part} is not XML: ${error.message.split("\n")[0]}`, error);
  parser.ontext = parser.oncdata = (more) => (text += more);
  parser.onopentag = (tag) => {
    const name = localName(tag.name);
    open?.(name, tag.attributes as Attributes, path[path.length - 1] ?? "");
    path.push(name);
    text = "";
    empty = false;
  };
  parser.onclosetag = () => {
    const name = path.pop() as string;
    close?.(name, text, path[path.length - 1] ?? "");
    text = "";
  };
  for (const piece of piecesOf(bytes, part)) parser.write(piece);
  parser.close();
  if (empty) refuseDamaged(`${part} is empty`);
}
