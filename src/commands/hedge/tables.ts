import { fixed, percent } from "../../math/figure-text.js";
import { tableOf, type Table } from "../../present/table.js";
import { FIGURES, titleOf } from "../../present/tables.js";
import type { BookHedgeResult, HedgeResult } from "./hedge.js";

export const instrumentTable = ({ instruments, values }: HedgeResult | BookHedgeResult): Table =>
  tableOf(
    instruments.map((trade, i) => ({ ...trade, ...values[i] })),
    [
      ["instrument", ({ id }) => id],
      ["type", ({ side, type }) => (side ? `${side} ${type}` : type)],
      ["currency", ({ currency }) => currency ?? ""],
      ["lots", (line) => ("lots" in line ? fixed(line.lots, 0) : "")],
      ["rate", ({ rate }) => percent(rate, 3)],
      ["notional", ({ notional }) => fixed(notional, 0)],
      ["cost", ({ value }) => fixed(value)],
      ["std error", ({ standardError }) => fixed(standardError)],
    ],
    3,
  );

export const riskTable = ({ before, after }: Pick<HedgeResult, "before" | "after">): Table =>
  tableOf([before, after], [["book", (figures) => (figures === before ? "unhedged" : "hedged")], ...FIGURES]);

/** Each bucket of delta and vega, and each shock, before and after the hedge. */
export function ladderTable({ before, after, currency }: Pick<HedgeResult, "before" | "after" | "currency">): Table {
  const risksOf = ({ delta, vega, changes = {} }: typeof before): [string, number][] => [
    ...Object.entries(delta?.buckets ?? {}).map(([name, size]): [string, number] => [`delta ${name}`, size]),
    ...Object.entries(vega?.buckets ?? {}).map(([name, size]): [string, number] => [`vega ${name}`, size]),
    ...Object.entries(changes),
  ];
  const hedged = new Map(risksOf(after));
  return tableOf(
    risksOf(before).filter(([name, size]) => size !== 0 || hedged.get(name) !== 0),
    [
      [currency ? `risk, in ${currency}` : "risk", ([name]) => name],
      ["before", ([, size]) => fixed(size)],
      ["after", ([name]) => fixed(hedged.get(name))],
    ],
  );
}

export const removedLines = ({ removed }: BookHedgeResult): [risk: string, share: string][] =>
  Object.entries(removed).map(([name, share]) => [titleOf(name), percent(share, 1)]);
