/** A book from one portfolio file or several, each with a layout of its own. */
import { basename } from "node:path";
import type { Trade } from "../../contracts/trade.js";
import { InputError } from "../../errors.js";
import type { ReadOptions } from "../read-options.js";
import { BookIds } from "../table/book-ids.js";
import { Layout } from "../table/layout.js";
import { openPortfolio, type PartOptions, type PortfolioOptions } from "./portfolio.js";

/** One of several portfolio files. Its options are for it alone, and come before those that all share. */
export interface PortfolioFile extends Omit<ReadOptions, "signal" | "warn"> {
  readonly file: string;
}

export type PortfolioFiles = string | readonly (string | PortfolioFile)[];

export interface BookFile {
  readonly file: string;
  readonly options: PartOptions;
}

export function bookFilesOf(given: PortfolioFiles, shared: PartOptions): BookFile[] {
  const files = [given].flat().map((one) => (typeof one === "string" ? { file: one } : one));
  if (files.length === 0 || !files.every((one) => typeof one?.file === "string"))
    throw new InputError("expected a portfolio's file, or a list of files or of objects that each have a file");
  const twice = files.find((one, i) =>
    files.slice(0, i).some((other) => JSON.stringify(other) === JSON.stringify(one)),
  );
  if (twice) throw new InputError({ file: twice.file, message: "it is given twice as a portfolio: give it once" });
  const { runLayout = new Layout(shared, { portfolio: files[0].file }, true, files) } = shared;
  const names = files.map(({ file }) => basename(file));
  return files.map(({ file, ...own }, part) => {
    const namesakes = files.filter((_, i) => names[i] === names[part]);
    const isTwice = namesakes.filter((other) => other.file === file).length > 1;
    const name = isTwice ? `${file} (${part + 1})` : namesakes.length > 1 ? file : names[part];
    return { file, options: { ...shared, ...own, runLayout, part, name: files.length > 1 ? name : undefined } };
  });
}

/**
 * The trades of a book, some thousands at a time. After a bad row it yields no more, reads on to list that file's
 * others, and then throws: keep nothing from a stream that did not end.
 */
export async function* streamPortfolio(files: PortfolioFiles, shared: PortfolioOptions = {}): AsyncGenerator<Trade[]> {
  const ids = new BookIds();
  for (const { file, options } of bookFilesOf(files, shared)) {
    const reader = await openPortfolio(file, options, ids);
    yield* reader.tradesAfter(reader.table.header.lastRow, 0);
    reader.end();
  }
}

export async function readPortfolio(files: PortfolioFiles, options: PortfolioOptions = {}): Promise<Trade[]> {
  const chunks: Trade[][] = [];
  for await (const trades of streamPortfolio(files, options)) chunks.push(trades);
  return chunks.flat();
}
