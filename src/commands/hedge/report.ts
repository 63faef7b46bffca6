import { fixed } from "../../math/figure-text.js";
import { ERROR_NOTE, ladders } from "../../present/charts/ladders.js";
import { lineChart, type Series } from "../../present/charts/line-chart.js";
import { grid, headlines, htmlTable, note, section, withError, type Body } from "../../present/page/blocks.js";
import type { HedgeResult } from "./hedge.js";
import { instrumentTable, riskTable } from "./tables.js";

const x = { label: "Time (years)" };

const line = <Key extends string>(
  name: string,
  look: number,
  points: readonly Readonly<Record<NoInfer<Key> | "time", number>>[],
  figure: Key,
  error?: Key,
): Series => ({
  name,
  look,
  style: points.length > 40 ? "line" : "dotted line",
  points: points.map((point) => ({ x: point.time, y: point[figure], error: error && point[error] })),
});

export function body(result: HedgeResult): Body {
  const { profile, valueErrors, before, after } = result;
  const hedged = ladders(after, ", hedged", before);
  return {
    title: `Static hedge: ${result.with}`,
    content: [
      headlines(
        ["Cost", fixed(result.cost), withError(result.costError)],
        ["Of which swaptions", fixed(result.swaptionCost), withError(result.swaptionCostError)],
        ["Residual notional", fixed(result.residual, 0), withError(result.residualError, 0)],
        ["Under the linear hedge", fixed(result.linearResidual, 0), withError(result.linearResidualError, 0)],
      ),
      note(ERROR_NOTE),
      section(
        "Hedged and unhedged, on fresh paths",
        grid(
          lineChart({
            title: "Outstanding notional",
            x,
            y: { label: "Notional (currency)", zero: true },
            series: [
              line("The book's mean", 1, profile, "meanNotional", "standardError"),
              line("The hedge's swap", 0, profile, "swapNotional"),
            ],
          }),
          lineChart({
            title: "Notional left open",
            x,
            y: { label: "Root mean square (currency)", zero: true },
            series: [
              line("Linear hedge", 2, profile, "linearResidual", "linearResidualError"),
              line("This hedge", 0, profile, "residual", "residualError"),
            ],
          }),
          lineChart({
            title: "Value of the later payments on the open notional",
            size: "wide",
            x,
            y: { label: "Mean value (currency)", zero: true },
            series: [
              line("Unhedged", 1, valueErrors, "unhedged", "unhedgedError"),
              line("Linear hedge", 2, valueErrors, "linear", "linearError"),
              line("This hedge", 0, valueErrors, "hedged", "hedgedError"),
            ],
          }),
        ),
      ),
      section(
        "Risk before and after",
        htmlTable(riskTable(result)),
        grid(ladders(before, ", unhedged", after).map((chart, i) => [chart, hedged[i]])),
      ),
      section("Trades to enter", htmlTable(instrumentTable(result))),
    ],
  };
}
