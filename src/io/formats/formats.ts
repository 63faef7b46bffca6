import { explainNoRoom } from "../../../kernels/backends/wasm/room.js";
import { LIMITS } from "../../limits.js";
import { allBytes, firstBytes, refuseFile } from "./bytes.js";
import { delimitedSheets } from "./delimited.js";
import { jsonSheets } from "./json-sheets.js";
import type { ReadOptions } from "../read-options.js";
import type { Sheet } from "./sheet.js";
import { utf16Of, wholeText } from "./text.js";

/** The first bytes of the formats that are refused, each with its name for the message. */
const FOREIGN: readonly (readonly [string, string])[] = [
  ["\xd0\xcf\x11\xe0", "an old .xls workbook, or one with a password"],
  ["%PDF", "a PDF"],
  ["\x1f\x8b", "compressed with gzip"],
  ["{\\rtf", "rich text"],
  ["\xff\xfe\0\0", "UTF-32 text"],
];

/** The tables that a file may hold. Its content tells its format, whatever its name. */
export async function sheetsOf(file: string, options: ReadOptions): Promise<Sheet[]> {
  const refuse = (what: string): never => refuseFile(file, `it is ${what}: save it as CSV, xlsx, Parquet or JSON`);
  const bytes = await firstBytes(file);
  const magic = bytes.toString("latin1", 0, 8);
  if (magic.startsWith("PK\x03\x04")) return (await import("./xlsx.js")).xlsxSheets(file, await allBytes(file));
  // In Parquet a control character follows PAR1, which tells it from a CSV whose first title is PAR1_ID.
  if (/^PAR1([^ -~]|$)/.test(magic))
    return (await import("./parquet.js").catch(explainNoRoom)).parquetSheets(file, options);
  for (const [start, what] of FOREIGN) if (magic.startsWith(start)) refuse(what);

  const head = new TextDecoder(utf16Of(bytes) ?? "utf-8").decode(bytes.subarray(0, 2 ** 16)).trimStart();
  if (head === "" && bytes.length < 2 ** 16) refuseFile(file, "the file is empty");
  if (/^<(\?xml|!doctype|html|table)/i.test(head)) refuse("XML or HTML");
  if (/^((\/\/|```).*\s+|\/\*[^]*?\*\/\s*)[[{]/.test(head))
    refuseFile(file, "JSON allows no comment or code fence: remove it", 1);
  if (!/^(\{|\[\s*[[\]{])/.test(head)) return delimitedSheets(file, head, options);
  return jsonSheets(file, await wholeText(file, options, LIMITS.wholeFileBytes), options);
}
