import { existsSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { parse } from "csv-parse/sync";

/** Whether tests that need `what` must be skipped. In CI no tool may be missing. */
export function missing(what: string, present: boolean): boolean {
  if (!present && process.env.CI) throw new Error(`CI needs ${what}, and it is missing`);
  return !present;
}

/** The path of a file in the folder of real market data beside the checkout. */
export const realData = (path: string) => fileURLToPath(new URL(`../../../shared/data/${path}`, import.meta.url));

/** For `describe.skipIf`. A clone with no `../shared` skips these tests, in CI too. One that has it must have the data. */
export const noRealData = () => !existsSync(realData("..")) || missing("../shared/data", existsSync(realData("")));

/** How a table of right answers names a real market's curve. */
const REAL = "../data/";

/** The path of a table of right answers, or of a curve that one names. */
export const referenceFile = (path: string) =>
  path.startsWith(REAL)
    ? realData(path.slice(REAL.length))
    : fileURLToPath(new URL(`../reference/${path}`, import.meta.url));

/** A CSV as records of text, read without the product's own readers. */
export const rowsOf = (file: string): Record<string, string>[] => parse(readFileSync(file), { columns: true });

/** Without the real markets, the rows on our own curves. */
export const referenceRows = (path: string) =>
  rowsOf(referenceFile(path)).filter(({ curve }) => !(curve?.startsWith(REAL) && noRealData()));
