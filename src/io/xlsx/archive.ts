import { unzipSync } from "fflate";
import { isArchive, isOldWorkbook } from "../csv/cells/decode.js";
import { formatNumber } from "../../foundation/display/format.js";
import { InputError } from "../../foundation/validation/errors.js";

/** A million rows of eight columns unpack to a little less. */
const MAX_UNPACKED_BYTES = 400e6;

export function refuseDamaged(cause: unknown): never {
  if (cause instanceof InputError) throw cause;
  const reason = cause instanceof Error ? cause.message : String(cause);
  throw new InputError(`The workbook is damaged (${reason}). Open it, and save it again as .xlsx.`, { cause });
}

/** The XML parts of a workbook. No part is unpacked past the size that it declares, so their sum is a true limit. */
export function unpack(bytes: Uint8Array): Record<string, Uint8Array> {
  if (!isArchive(bytes)) {
    const kind = isOldWorkbook(bytes)
      ? "an .xls workbook, or has a password. Save it as .xlsx, with none"
      : "not an .xlsx workbook";
    throw new InputError(`The file is ${kind}.`);
  }
  const isXml = ({ name }: { name: string }): boolean => /\.(xml|rels)$/.test(name);
  try {
    let size = 0;
    unzipSync(bytes, {
      filter(part) {
        if (isXml(part)) size += Math.max(part.originalSize, part.size);
        return false;
      },
    });
    if (size > MAX_UNPACKED_BYTES) {
      const [found, most] = [size, MAX_UNPACKED_BYTES].map((count) => formatNumber(Math.ceil(count / 1e6)));
      throw new InputError(`The workbook unpacks to ${found} MB, but the limit is ${most} MB. Save the sheet as CSV.`);
    }
    const parts = unzipSync(bytes, { filter: isXml });
    if (parts["xl/workbook.xml"]) return parts;
    throw new InputError("The file is an archive, but not an .xlsx workbook. Save it as one.");
  } catch (error) {
    return refuseDamaged(error);
  }
}
