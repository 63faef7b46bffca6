/** What each thread runs that reads a portfolio. It opens the file as the main thread did, and is then sent lines. */
import { serialize } from "node:v8";
import { parentPort, workerData } from "node:worker_threads";
import type { Trade } from "../contracts/trade.js";
import { rowsIn } from "../io/formats/delimited.js";
import type { Lines } from "../io/formats/sheet.js";
import { modelFilesRead } from "../io/readers/model-file.js";
import { openPortfolio, type PartOptions } from "../io/readers/portfolio.js";
import { Layout } from "../io/table/layout.js";
import { packTrades } from "./packed-trades.js";

export interface Opening {
  readonly file: string;
  /** The reader's options, less those that cannot be copied to a thread. */
  readonly options: PartOptions;
  /** The arguments from which the thread builds its own copy of the run's `Layout`. */
  readonly layout?: ConstructorParameters<typeof Layout>;
}

export interface ReadLines {
  readonly trades: Uint8Array;
  readonly lastRow: number;
  readonly modelFiles: readonly string[];
}

const { file, options, layout } = workerData as Opening;
let warnings = 0;
const given = { ...options, runLayout: layout && new Layout(...layout), warn: () => warnings++ };
const reader = await openPortfolio(file, given);
const { table } = reader;
const warningsOfTop = warnings;

/** Rows that are packed soon after they are split cost the garbage collector nothing. */
const ROWS_AT_ONCE = 64;

/**
 * The trades of some lines. Null once this thread has met any problem or warning, so that the serial reader takes over
 * and reports it.
 */
function read(lines: Lines): ReadLines | null {
  const { lastRow: headerRow } = table.header;
  let [kept, dropped] = [0, 0];
  function* tradesOfLines(): Generator<Trade> {
    for (const all of rowsIn(file, table.sheet.separator!, lines, ROWS_AT_ONCE)) {
      const rows = all.filter(({ number }) => number > headerRow);
      const data = table.dataIn(rows);
      yield* reader.tradesIn(data, Math.max(lines.before - headerRow, 0) + kept);
      kept += data.length;
      dropped += rows.length - data.length;
    }
  }
  const trades = serialize(packTrades(tradesOfLines()));
  // Trades without ids are numbered in turn, which a thread can do only while every row is one.
  const isMisnumbered = dropped > 0 && !table.columns.id;
  if (kept === 0 || isMisnumbered || warnings > warningsOfTop || table.problems.raised > 0) return null;
  return { trades, lastRow: lines.before + lines.count, modelFiles: [...modelFilesRead] };
}

parentPort!.on("message", (lines: Lines) => parentPort!.postMessage(read(lines)));
