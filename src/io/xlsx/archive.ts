import CRC32 from "crc-32";
import { inflateSync } from "fflate";
import { formatNumber } from "../../foundation/display/format.js";
import { fieldError } from "../../foundation/validation/checks.js";
import { InputError } from "../../foundation/validation/errors.js";
import { isArchive, isOldWorkbook } from "../csv/cells/decode.js";

// The offsets are those of the zip format's records. Its directory is read here because fflate gives no checksums.

/** A million rows of eight columns unpack to a little less. */
const MAX_UNPACKED_BYTES = 400e6;

const [END, ZIP64_LOCATOR, ENTRY] = [0x06054b50, 0x07064b50, 0x02014b50];
const [STORED, DEFLATED] = [0, 8];
/** A size or an offset with this value stands for one in a zip64 field. */
const IN_ZIP64 = 0xffffffff;

/** The bytes of each part, by {@link partName}. */
export type Parts = ReadonlyMap<string, Uint8Array>;

interface Entry {
  readonly name: string;
  readonly method: number;
  readonly encrypted: boolean;
  readonly checksum: number;
  readonly size: number;
  readonly packedSize: number;
  readonly offset: number;
}

export function refuseDamaged(reason: string, cause?: unknown): never {
  throw new InputError(`The workbook is damaged (${reason}). Open it, and save it again as .xlsx.`, {
    cause,
    path: ["bytes"],
  });
}

/** A part's path in one spelling, whatever its letter case, slashes, escapes and steps such as "..". */
export function partName(path: string): string {
  const unescaped = path.replace(/(%[\da-f]{2})+/gi, (run) =>
    new TextDecoder().decode(Uint8Array.from(run.slice(1).split("%"), (pair) => parseInt(pair, 16))),
  );
  const steps: string[] = [];
  for (const step of unescaped.toLowerCase().split(/[\\/]/)) {
    if (step === "..") steps.pop();
    else if (step !== "" && step !== ".") steps.push(step);
  }
  return steps.join("/");
}

function directoryOf(bytes: Uint8Array, view: DataView): Entry[] {
  const short = (at: number): number => view.getUint16(at, true);
  const word = (at: number): number => view.getUint32(at, true);
  const long = (at: number): number => Number(view.getBigUint64(at, true));
  let end = bytes.length - 22;
  while (end >= 0 && word(end) !== END) end--;
  if (end < 0) refuseDamaged("its end is missing");
  const end64 = end >= 20 && word(end - 20) === ZIP64_LOCATOR ? long(end - 12) : -1;
  const count = end64 < 0 ? short(end + 10) : long(end64 + 32);
  const entries: Entry[] = [];
  for (let at = end64 < 0 ? word(end + 16) : long(end64 + 48); entries.length < count;) {
    if (word(at) !== ENTRY) refuseDamaged("its list of parts is broken");
    const extras = at + 46 + short(at + 28);
    const comment = extras + short(at + 30);
    let field = extras;
    while (field < comment && short(field) !== 1) field += 4 + short(field + 2);
    let next = field + 4;
    const [size, packedSize, offset] = [24, 20, 42].map((place) =>
      word(at + place) === IN_ZIP64 && field < comment ? long((next += 8) - 8) : word(at + place),
    );
    const name = partName(new TextDecoder().decode(bytes.subarray(at + 46, extras)));
    const [encrypted, method, checksum] = [(short(at + 8) & 1) === 1, short(at + 10), word(at + 16)];
    entries.push({ name, method, encrypted, checksum, size, packedSize, offset });
    at = comment + short(at + 32);
  }
  return entries;
}

function contentOf(bytes: Uint8Array, view: DataView, entry: Entry): Uint8Array {
  const { name, method, size, offset } = entry;
  if (entry.encrypted) throw fieldError("bytes", "The workbook has a password. Save it as .xlsx, with none.");
  if (method !== STORED && method !== DEFLATED) refuseDamaged(`${name} is packed by the unknown method ${method}`);
  const start = offset + 30 + view.getUint16(offset + 26, true) + view.getUint16(offset + 28, true);
  const packed = bytes.subarray(start, start + entry.packedSize);
  const content =
    method === STORED || size === 0 ? packed.subarray(0, size) : inflateSync(packed, { out: new Uint8Array(size) });
  if (CRC32.buf(content) >>> 0 !== entry.checksum) refuseDamaged(`${name} does not match its checksum`);
  return content;
}

/** The XML parts of a workbook. No part is unpacked past the size that it declares, so their sum is a true limit. */
export function unpack(bytes: Uint8Array): Parts {
  if (!isArchive(bytes)) {
    const kind = isOldWorkbook(bytes)
      ? "an .xls workbook, or has a password. Save it as .xlsx, with none"
      : "not an .xlsx workbook";
    throw fieldError("bytes", `The file is ${kind}.`);
  }
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  try {
    const entries = directoryOf(bytes, view).filter(({ name }) => /\.(xml|rels)$/.test(name));
    const total = entries.reduce((sum, { size, packedSize }) => sum + Math.max(size, packedSize), 0);
    if (total > MAX_UNPACKED_BYTES) {
      const [found, most] = [total, MAX_UNPACKED_BYTES].map((count) => formatNumber(Math.ceil(count / 1e6)));
      throw fieldError(
        "bytes",
        `The workbook unpacks to ${found} MB, but the limit is ${most} MB. Save the sheet as CSV.`,
      );
    }
    const parts = new Map<string, Uint8Array>();
    for (const entry of entries) {
      if (parts.has(entry.name)) refuseDamaged(`it holds ${entry.name} twice`);
      parts.set(entry.name, contentOf(bytes, view, entry));
    }
    return parts;
  } catch (error) {
    if (error instanceof InputError) throw error;
    // An offset beyond the file, or a stream that does not inflate.
    return refuseDamaged("its parts cannot be unpacked", error);
  }
}
