/** JSON as rows: a list of objects or of lists, such lists under keys, an object of columns, or an object a line. */
import { LIMITS } from "../../limits.js";
import type { ReadOptions } from "../read-options.js";
import { refuseFile } from "./bytes.js";
import { parseJson, repeatedKeys, TooDeep } from "./json-text.js";
import { inChunks, type Cell, type SheetRow, type Sheet } from "./sheet.js";

const REPEATS_TOLD = 20;

const isObject = (value: unknown): value is Record<string, unknown> => typeof value === "object" && value !== null;

function cellOf(value: unknown): Cell {
  if (typeof value === "number" || typeof value === "string") return value;
  return value === null || value === undefined ? "" : JSON.stringify(value);
}

function rowsOf(file: string, items: unknown[]): SheetRow[] {
  if (Array.isArray(items[0])) return items.map((item, i) => ({ number: i + 1, cells: [item].flat().map(cellOf) }));
  const keys = new Set<string>();
  items.forEach((item, i) => {
    if (!isObject(item))
      refuseFile(file, `expected an object, found ${String(cellOf(item)).slice(0, 40) || "nothing"}`, i + 1);
    for (const key in item) keys.add(key);
    if (keys.size > LIMITS.columns)
      refuseFile(file, `its objects have more than ${LIMITS.columns} different keys`, i + 1);
  });
  const header = [...keys];
  const rows = (items as Record<string, unknown>[]).map((item, i) => ({
    number: i + 1,
    cells: header.map((key) => (Object.hasOwn(item, key) ? cellOf(item[key]) : "")),
  }));
  return [{ number: 0, cells: header }, ...rows];
}

function valueIn(file: string, text: string): unknown {
  try {
    return parseJson(text);
  } catch (error) {
    if (error instanceof TooDeep) refuseFile(file, error.message);
    const lines = text.split(/[\r\n]+/).filter((line) => line.trim() !== "");
    if (lines.length > 1 && lines.every((line) => /^\s*\{.*\}\s*$/.test(line)))
      return lines.map((line) => valueIn(file, line));
    const reason = (error as Error).message.replace(/\s+/g, " ");
    const position = /position (\d+)/.exec(reason)?.[1];
    const line = position && !reason.includes("line") ? `, line ${text.slice(0, +position).split("\n").length}` : "";
    return refuseFile(file, `it is not valid JSON (${reason}${line})`);
  }
}

/**
 * Parses JSON. Where an object gives a key twice only the last value is kept, so `warn` is told of the first few such
 * keys.
 */
export function parseDocument(file: string, text: string, warn: ReadOptions["warn"]): unknown {
  const document = valueIn(file, text);
  for (const [key, line] of [...repeatedKeys(text)].slice(0, REPEATS_TOLD))
    warn?.(
      `${file}, line ${line}: the key ${JSON.stringify(key.slice(0, 60))} is given twice, and only its last value is used`,
    );
  return document;
}

export function jsonSheets(file: string, text: string, { warn }: ReadOptions): Sheet[] {
  const document = parseDocument(file, text, warn) as unknown[] | Record<string, unknown>;
  const sheet = (items: unknown[], name?: string): Sheet => ({
    format: "json",
    name,
    rows: () => inChunks(rowsOf(file, items)),
  });
  if (Array.isArray(document)) return [sheet(document)];
  const entries = Object.entries(document);
  if (Array.isArray(document.columns) && Array.isArray(document.data))
    return [sheet([document.columns, ...document.data])];
  const lists = entries.filter(([, value]) => Array.isArray(value) && isObject(value[0]));
  const single = sheet([document]);
  if (lists.length > 0) return [...lists.map(([name, items]) => sheet(items as unknown[], name)), single];
  if (entries.length === 0 || !entries.every(([, value]) => isObject(value))) return [single];
  const places = new Set(entries.flatMap(([, column]) => Object.keys(column as object)));
  return [
    sheet(
      [...places].map((place) =>
        Object.fromEntries(entries.map(([key, column]) => [key, (column as Record<string, unknown>)[place]])),
      ),
    ),
  ];
}
