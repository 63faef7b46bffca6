/** What `--out` asks for. */
import { extname } from "node:path";
import { InputError } from "../errors.js";
import { LIMITS } from "../limits.js";
import { fixed } from "../math/figure-text.js";
import type { Args } from "./args.js";

const OUT_FORMATS = ["json", "csv", "parquet", "xlsx"] as const;
export type OutFormat = (typeof OUT_FORMATS)[number];

export function outFormat(args: Args): OutFormat | undefined {
  const out = args.text("out");
  if (out === undefined) return undefined;
  const format = OUT_FORMATS.find((name) => extname(out).toLowerCase() === `.${name}`);
  if (!format)
    throw new InputError(`--out: expected a name that ends in .json, .csv, .parquet or .xlsx, found "${out}"`);
  return format;
}

/** Refuses a table that a workbook cannot hold. Call it before the work, as soon as the size is known. */
export function expectRoom(args: Args, rows: number, columns = 1): void {
  if (outFormat(args) !== "xlsx") return;
  const sizes = [
    [rows, LIMITS.sheetRows, "rows below its header"],
    [columns, LIMITS.sheetColumns, "columns"],
    [rows * columns, LIMITS.sheetCells, "cells"],
  ] as const;
  for (const [size, limit, what] of sizes)
    if (size > limit)
      throw new InputError(
        `--out: the result has more than the ${fixed(limit, 0)} ${what} that a sheet holds: write .parquet or .csv`,
      );
}
