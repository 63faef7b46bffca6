import { LIMITS } from "../../limits.js";
import { checkCurve } from "../../market/check-market.js";
import { INSTRUMENTS } from "../../market/curves/instruments.js";
import { curveDoubts } from "../../market/sizes.js";
import type { CurveQuote } from "../../market/types.js";
import type { TableSpec } from "../table/header.js";
import type { ReadOptions } from "../read-options.js";
import { mapRows, openTable } from "../table/table.js";
import { Vocabulary } from "../table/vocabulary.js";

const CURVE: TableSpec<"instrument" | "tenor" | "rate"> = {
  what: "a curve file",
  maxRows: LIMITS.curveQuotes,
  columns: {
    instrument: { names: "instrument instrument_type type kind product", kind: "word", required: true },
    tenor: { names: "tenor term maturity period pillar", kind: "time", required: true },
    rate: { names: "rate_pct quote par_rate yield mid value", kind: "rate", required: true },
  },
};

const INSTRUMENT_WORDS = new Vocabulary(INSTRUMENTS, {
  zero: "zero-rate zero-coupon zc zeros",
  deposit: "depo dep cash money-market mm deposits",
  swap: "irs ois par par-swap swap-rate swaps",
});

export async function readCurve(file: string, options: ReadOptions = {}): Promise<CurveQuote[]> {
  const table = await openTable(file, CURVE, options);
  const { cells, columns, problems } = table;
  const quotes = await mapRows(table, (row) => ({
    instrument: cells.word(row, columns.instrument, INSTRUMENT_WORDS)!,
    tenor: cells.tenor(row, columns.tenor)!,
    rate: cells.number(row, columns.rate)!,
    source: { file, row: row.number },
  }));
  if (quotes.length > 0) for (const problem of checkCurve(quotes)) problems.add(problem);
  if (problems.raised === 0) problems.doubt(curveDoubts(quotes));
  problems.throwIfAny();
  return quotes;
}
