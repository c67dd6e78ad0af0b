import { decode, markedEncoding } from "../cells/decode.js";
import { isFilled, type Table } from "../cells/rows.js";
import { bytesOf, openSource, type TableData, type TextOptions } from "../cells/source.js";
import { PIECE, refuseBrokenQuotes, split } from "../cells/split.js";
import { checkWidths, type HeaderSearch, readTable } from "./readTable.js";

const LINE_FEED = 10;

/** A file's text, in pieces that end at line ends. */
function* linesInPieces(data: string | Uint8Array, encoding: string | undefined, notes: string[]): Generator<string> {
  // In UTF-16 the byte of a line feed is also a part of other characters.
  const wide = typeof data !== "string" && /16|ucs|unicode/i.test(markedEncoding(data) ?? encoding ?? "");
  const whole = wide ? decode(data, encoding, notes) : data;
  for (let start = 0; start < whole.length;) {
    const isText = typeof whole === "string";
    const end =
      (isText ? whole.indexOf("\n", start + PIECE) : whole.indexOf(LINE_FEED, start + PIECE)) + 1 || whole.length;
    const own: string[] = [];
    yield decode(isText ? whole.slice(start, end) : whole.subarray(start, end), encoding, own);
    notes.push(...own.filter((note) => !notes.includes(note)));
    start = end;
  }
}

/** The same, but a line end inside quotes ends no piece. */
function* rowsInPieces(data: string | Uint8Array, encoding: string | undefined, notes: string[]): Generator<string> {
  let [text, quotes] = ["", 0];
  for (const piece of linesInPieces(data, encoding, notes)) {
    text += piece;
    for (let at = piece.indexOf('"'); at >= 0; at = piece.indexOf('"', at + 1)) quotes++;
    if (quotes % 2 === 1) continue;
    yield text;
    text = "";
  }
  yield text;
}

/** A table as batches of rows under one header, so that the cells of a long file are never all held at once. */
export function* readBatches(
  data: TableData,
  { encoding }: TextOptions,
  search: HeaderSearch,
  notes: string[],
): Generator<Table> {
  if (typeof data !== "string" && !ArrayBuffer.isView(data) && !(data instanceof ArrayBuffer)) {
    yield readTable(openSource(data, encoding, notes), search, notes);
    return;
  }
  let first: Table | undefined;
  let line = 1;
  for (const text of rowsInPieces(typeof data === "string" ? data : bytesOf(data, "data", "bytes"), encoding, notes)) {
    if (!first) {
      yield (first = readTable(openSource(text, encoding, notes), search, notes));
      line = text.split("\n").length;
      continue;
    }
    const parsed = split(text, first.delimiter as string, line);
    refuseBrokenQuotes(parsed, first.header);
    line = parsed.rows.at(-1)?.line ?? line;
    const batch = { ...first, rows: parsed.rows.filter(isFilled) };
    checkWidths(batch);
    yield batch;
  }
}
