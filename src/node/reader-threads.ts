/**
 * Reads a large portfolio on several threads. They serve its chunks from the top, for as long as there is nothing to
 * say of them. From the first that has a quote, a warning or a problem, the serial reader goes on by itself. So every
 * message is that reader's own, and comes in its order.
 */
import { statSync } from "node:fs";
import { Worker } from "node:worker_threads";
import type { Trade } from "../contracts/trade.js";
import { InputError } from "../errors.js";
import { delimitedParts } from "../io/formats/delimited.js";
import type { Lines } from "../io/formats/sheet.js";
import { modelFilesRead } from "../io/readers/model-file.js";
import { openPortfolio, type PartOptions } from "../io/readers/portfolio.js";
import type { BookIds } from "../io/table/book-ids.js";
import type { InputTable } from "../io/table/table.js";
import { threadsThatFit } from "./address-space.js";
import { tradesOfBytes } from "./packed-trades.js";
import { builtModule } from "./pool-runner.js";
import type { Opening, ReadLines } from "./reader-thread.js";

/** A thread takes about as long to start and warm up as to read this much. */
const BYTES_PER_READER = 2 ** 23;
/** The main thread could not keep up with more. */
const MOST_READERS = 6;
/** The chunks that each thread has in hand. */
const AHEAD = 4;

/** How many of some `threads` a file is worth: none, or at least two. A pipe has no size, and gets none. */
export function readersFor(file: string, threads: number): number {
  let bytes = 0;
  try {
    bytes = statSync(file).size;
  } catch {
    // The reader says what is wrong.
  }
  const worth = Math.min(threads, MOST_READERS, Math.floor(bytes / BYTES_PER_READER));
  return worth >= 2 ? Math.max(0, Math.min(worth, threadsThatFit())) : 0;
}

/** A thread that answers in the order that it is asked. Once it has failed, every answer is null. */
class ReaderThread {
  private readonly worker: Worker;
  private readonly waiting: ((answer: ReadLines | null) => void)[] = [];
  private ended = false;

  constructor(opening: Opening) {
    this.worker = new Worker(builtModule("reader-thread"), { workerData: opening, execArgv: [] });
    this.worker.on("message", (answer: ReadLines | null) => this.waiting.shift()?.(answer));
    // The serial reader will meet the same error, if it lies in the file.
    this.worker.on("error", () => {});
    this.worker.on("exit", () => {
      this.ended = true;
      for (const answer of this.waiting.splice(0)) answer(null);
    });
  }

  async read(lines: Lines): Promise<ReadLines | null> {
    if (this.ended) return null;
    this.worker.postMessage(lines);
    return new Promise((answer) => this.waiting.push(answer));
  }

  async close(): Promise<void> {
    await this.worker.terminate();
  }
}

/**
 * The file's chunks. One that is not plain lines, or of whose decoding there is something to say, ends them as null.
 */
async function* plainLines(
  { file, sheet, sample }: InputTable<string>,
  { encoding }: PartOptions,
): AsyncGenerator<Lines | null> {
  let warned = false;
  try {
    for await (const part of delimitedParts(file, sheet.separator!, { encoding, warn: () => (warned = true) })) {
      // A warning about the top rows' encoding was given when the file was opened. Only a later one ends the threads'
      // work.
      if (Array.isArray(part) || (warned && part.before >= sample.at(-1)!.number)) return yield null;
      warned = false;
      yield part;
    }
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    yield null;
  }
}

async function* answersOf(
  table: InputTable<string>,
  options: PartOptions,
  count: number,
): AsyncGenerator<ReadLines | null> {
  const { market, runLayout: own } = options;
  const layout: Opening["layout"] = own && [own.options, own.files, own.alone, own.parts];
  const dating = market && { date: market.date, conventions: market.conventions };
  const plain = { ...options, market: dating, runLayout: undefined, warn: undefined, signal: undefined };
  const threads: ReaderThread[] = [];
  const pending: Promise<ReadLines | null>[] = [];
  let sent = 0;
  try {
    for await (const lines of plainLines(table, options)) {
      if (!lines) return yield* [...pending, null];
      const turn = sent++ % count;
      threads[turn] ??= new ReaderThread({ file: table.file, options: plain, layout });
      pending.push(threads[turn].read(lines));
      if (pending.length > AHEAD * count) yield pending.shift()!;
    }
    yield* pending;
  } finally {
    await Promise.all(threads.map((thread) => thread.close()));
  }
}

/** As `streamPortfolio` for one file, with up to `count` threads. */
export async function* streamOnThreads(
  file: string,
  options: PartOptions,
  count: number,
  ids?: BookIds,
): AsyncGenerator<readonly Trade[]> {
  const reader = await openPortfolio(file, options, ids);
  const { table } = reader;
  const isShared = count > 0 && table.sheet.format === "delimited" && table.isSettled && table.sample.length > 0;
  let isWhole = isShared;
  let [lastRow, served] = [table.header.lastRow, 0];
  for await (const answer of isShared ? answersOf(table, options, count) : []) {
    if (!answer) {
      isWhole = false;
      break;
    }
    const trades = tradesOfBytes(answer.trades);
    for (const name of answer.modelFiles) modelFilesRead.add(name);
    for (const trade of trades) reader.admit(trade);
    lastRow = answer.lastRow;
    served += trades.length;
    if (table.problems.raised === 0) yield trades;
  }
  if (!isWhole) yield* reader.tradesAfter(lastRow, served);
  reader.end();
}
