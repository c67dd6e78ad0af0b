import { fieldError, refuse } from "../../../foundation/validation/checks.js";

function startsWith(bytes: Uint8Array, ...prefix: number[]): boolean {
  return prefix.every((byte, i) => bytes[i] === byte);
}

export function isArchive(bytes: Uint8Array): boolean {
  return startsWith(bytes, 0x50, 0x4b, 3, 4);
}

export function isOldWorkbook(bytes: Uint8Array): boolean {
  return startsWith(bytes, 0xd0, 0xcf, 0x11, 0xe0);
}

/** The encoding that a byte-order mark declares, or that the zero bytes of unmarked UTF-16 give away. */
export function markedEncoding(bytes: Uint8Array): string | undefined {
  if (startsWith(bytes, 0xef, 0xbb, 0xbf)) return "utf-8";
  if (startsWith(bytes, 0xff, 0xfe)) return "utf-16le";
  if (startsWith(bytes, 0xfe, 0xff)) return "utf-16be";
  const head = bytes.subarray(0, 1000);
  const zerosAt = (parity: number): number => head.filter((byte, i) => byte === 0 && i % 2 === parity).length;
  if (zerosAt(1) > head.length / 4) return "utf-16le";
  return zerosAt(0) > head.length / 4 ? "utf-16be" : undefined;
}

function decodeAs(bytes: Uint8Array, encoding: string): string | undefined {
  let decoder;
  try {
    decoder = new TextDecoder(encoding, { fatal: true });
  } catch {
    refuse("encoding", 'the name of an encoding, such as "windows-1250"', encoding);
  }
  try {
    // Streaming avoids a shortcut in some versions of Node that reads Windows-1252 as Latin-1 and loses the euro sign.
    return decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch {
    return undefined;
  }
}

/** Text with more sound UTF-8 letters than broken ones is no legacy code page, and reading it as one garbles it. */
function refuseDamagedUtf8(bytes: Uint8Array): void {
  const text = new TextDecoder().decode(bytes);
  const [sound, broken] = [/[^\p{ASCII}\ufffd]/gu, /\ufffd/g].map((letters) => text.match(letters)?.length ?? 0);
  if (sound <= broken) return;
  const line = text.slice(0, text.indexOf("\ufffd")).split(/\r\n|\r|\n/).length;
  throw fieldError(
    `data[${line - 1}]`,
    `Line ${line} has a byte that is not UTF-8, though others are. Mend it, or give the encoding.`,
  );
}

function decodeBytes(bytes: Uint8Array, encoding: string | undefined, notes: string[]): string {
  if (isArchive(bytes) || isOldWorkbook(bytes)) {
    const fix = "Read an .xlsx file with readWorkbook, from obligor/xlsx, or save the sheet as CSV.";
    throw fieldError("data", `The file is a workbook or an archive, not CSV text. ${fix}`);
  }
  const declared = markedEncoding(bytes) ?? encoding;
  const text = decodeAs(bytes, declared ?? "utf-8");
  if (text !== undefined) return text;
  if (declared) throw fieldError("data", `The file is not valid ${declared} text. Save it again as UTF-8.`);
  refuseDamagedUtf8(bytes);
  notes.push("The file is not UTF-8, and was read as Windows-1252. If names look wrong, give its encoding.");
  return decodeBytes(bytes, "windows-1252", notes);
}

/** A file's text, with "\n" for every line end and without the marks that some programs put at either end. */
export function decode(data: string | Uint8Array, encoding: string | undefined, notes: string[]): string {
  const text = typeof data === "string" ? data : decodeBytes(data, encoding, notes);
  if (text.includes("\0")) {
    const hint = typeof data === "string" ? "Pass the file's bytes, not a string." : "Save it as CSV in UTF-8.";
    throw fieldError("data", `The file holds zero bytes, so it is not text in an encoding that is known. ${hint}`);
  }
  const body = text.slice(0, text.endsWith("\x1a") ? -1 : undefined).replace(/^\ufeff+/, "");
  return ["\r", "\x85", "\u2028"].some((end) => body.includes(end))
    ? body.replace(/\r+\n|[\r\x85\u2028]/g, "\n")
    : body;
}
