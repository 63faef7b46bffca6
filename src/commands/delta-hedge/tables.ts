import type { DeltaHedgeResult } from "./delta-hedge.js";
import { fixed } from "../../math/figure-text.js";
import { tableOf, type Table } from "../../present/table.js";

export const profitTable = ({ runs }: DeltaHedgeResult): Table =>
  tableOf(
    runs,
    [
      ["rehedges", ({ rehedges }) => fixed(rehedges, 0)],
      ["hedge vol bp", ({ hedgeVolBp }) => fixed(hedgeVolBp, 1)],
      ["mean bp", ({ meanBp }) => fixed(meanBp, 3)],
      ["±", ({ standardErrorBp }) => fixed(standardErrorBp, 3)],
      ["deviation bp", ({ deviationBp }) => fixed(deviationBp, 3)],
      ["1% quantile", ({ lowBp }) => fixed(lowBp)],
      ["99% quantile", ({ highBp }) => fixed(highBp)],
    ],
    0,
  );
