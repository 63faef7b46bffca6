import type { FairRateCell, FairRateResult } from "./fair-rate.js";
import { fixed, percent } from "../../math/figure-text.js";
import { rateQuantile } from "../../methods/lattice/distribution.js";
import { tableOf, type Table } from "../../present/table.js";

export const sheetTable = ({ sheet, method }: FairRateResult): Table =>
  tableOf(sheet, [
    ["term", ({ term }) => term],
    ["spread bp", ({ spreadBp }) => (sheet.some((cell) => cell.spreadBp !== 0) ? fixed(spreadBp, 0) : "")],
    ["swap rate", ({ swapRate }) => percent(swapRate)],
    ["+ credit bp", ({ creditSpreadBp }) => fixed(creditSpreadBp)],
    ["+ prepayment bp", ({ prepaymentSpreadBp }) => fixed(prepaymentSpreadBp)],
    ["= fair rate", ({ fairRate }) => percent(fairRate)],
    ["std error bp", ({ standardErrorBp }) => (method === "mc" ? fixed(standardErrorBp) : "")],
    ["lower bound", ({ lowerBound }) => percent(lowerBound)],
    ["upper bound", ({ upperBound }) => percent(upperBound)],
    ["interest-only", ({ interestOnlyRate }) => percent(interestOnlyRate)],
    ["rate volatility", ({ rateVolatility }) => percent(rateVolatility)],
    ["margin bp", ({ marginBp }) => fixed(marginBp)],
  ]);

const quantileColumn = (share: number): readonly [string, (cell: FairRateCell) => string] => [
  `${100 * share}% below`,
  ({ resetRates }) => percent(rateQuantile(resetRates!, share)),
];

export const resetTable = ({ sheet }: FairRateResult): Table =>
  tableOf(
    sheet.filter(({ resetRates }) => resetRates),
    [
      ["rate at the reset", ({ term, spreadBp }) => (spreadBp === 0 ? term : `${term}, ${spreadBp} bp`)],
      ...[0.05, 0.25, 0.5, 0.75, 0.95].map(quantileColumn),
    ],
  );
