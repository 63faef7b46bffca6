import { fixed, percent } from "../../math/figure-text.js";
import { tableOf, type Table } from "../../present/table.js";
import { FIGURES } from "../../present/tables.js";
import type { HedgeResult } from "./hedge.js";

export const instrumentTable = ({ instruments, values }: HedgeResult): Table =>
  tableOf(
    instruments.map((trade, i) => ({ ...trade, ...values[i] })),
    [
      ["instrument", ({ id }) => id],
      ["type", ({ side, type }) => `${side} ${type}`],
      ["rate", ({ rate }) => percent(rate, 3)],
      ["notional", ({ notional }) => fixed(notional, 0)],
      ["cost", ({ value }) => fixed(value)],
      ["std error", ({ standardError }) => fixed(standardError)],
    ],
    2,
  );

export const riskTable = ({ before, after }: HedgeResult): Table =>
  tableOf([before, after], [["book", (figures) => (figures === before ? "unhedged" : "hedged")], ...FIGURES]);
