import { existsSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { parse } from "csv-parse/sync";

/** Whether tests that need `what` must be skipped. In CI nothing may be missing. */
export function missing(what: string, present: boolean): boolean {
  if (!present && process.env.CI) throw new Error(`CI needs ${what}, and it is missing`);
  return !present;
}

/** The path of a file in the reference folder beside the checkout. */
export const shared = (path: string) => fileURLToPath(new URL(`../../../shared/${path}`, import.meta.url));

/** For `describe.skipIf`. */
export const noShared = () => missing("../shared", existsSync(shared("reference")));

/** A reference CSV as records of text, read without the product's own readers. */
export const sharedRows = (path: string): Record<string, string>[] =>
  existsSync(shared(path)) ? parse(readFileSync(shared(path)), { columns: true }) : [];
