import { barChart } from "../../present/charts/bar-chart.js";
import type { Content } from "../../present/page/markup.js";
import { fixed } from "../../math/figure-text.js";
import { ERROR_NOTE, ladders, moneyBar } from "../../present/charts/ladders.js";
import { lineChart, type ChartSeries } from "../../present/charts/line-chart.js";
import {
  capitalised,
  grid,
  headlines,
  htmlTable,
  note,
  section,
  withError,
  type Body,
} from "../../present/page/blocks.js";
import type { BookHedgeResult, HedgeResult } from "./hedge.js";
import { instrumentTable, removedLines, riskTable } from "./tables.js";

const x = { label: "Time (years)" };

const line = <Key extends string>(
  name: string,
  look: number,
  points: readonly Readonly<Record<NoInfer<Key> | "time", number>>[],
  figure: Key,
  error?: Key,
): ChartSeries => ({
  name,
  look,
  style: points.length > 40 ? "line" : "dotted line",
  points: points.map((point) => ({ x: point.time, y: point[figure], error: error && point[error] })),
});

function bookBody(result: BookHedgeResult): Body {
  const { currency = "currency", currencies } = result;
  return {
    title: "Hedge of the whole book",
    content: [
      headlines(
        ["Trades", fixed(result.instruments.length, 0), `dealing costs about ${fixed(result.dealingCost, 0)}`],
        ...removedLines(result).map(([risk, share]) => [capitalised(risk), share, "taken off"] as const),
      ),
      section("Trades to enter", htmlTable(instrumentTable(result))),
      ...(currencies ?? [{ ...result, currency }]).map((own) => {
        const { before, after } = own;
        const shocks = (figures: typeof before, title: string): Content =>
          barChart({
            title,
            size: "wide",
            label: `Change in value (${own.currency})`,
            reach: [before, after].flatMap(({ changes = {} }) => Object.values(changes)),
            bars: Object.entries(figures.changes ?? {}).map(([name, change]) =>
              moneyBar(name, change, figures.changeErrors![name]),
            ),
          });
        const hedged = ladders(after, own.currency, ", hedged", before);
        return section(
          `Risk before and after${currencies ? `, ${own.currency}` : ""}`,
          htmlTable(riskTable(own)),
          grid(
            ladders(before, own.currency, ", unhedged", after).map((chart, i) => [chart, hedged[i]]),
            shocks(before, "Shocks, unhedged"),
            shocks(after, "Shocks, hedged"),
          ),
          note(ERROR_NOTE),
        );
      }),
    ],
  };
}

export function body(result: HedgeResult | BookHedgeResult): Body {
  if ("target" in result) return bookBody(result);
  const { profile, valueErrors, before, after, currency = "currency" } = result;
  const hedged = ladders(after, currency, ", hedged", before);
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
            y: { label: `Notional (${currency})`, zero: true },
            series: [
              line("The book's mean", 1, profile, "meanNotional", "standardError"),
              line("The hedge's swap", 0, profile, "swapNotional"),
            ],
          }),
          lineChart({
            title: "Notional left open",
            x,
            y: { label: `Root mean square (${currency})`, zero: true },
            series: [
              line("Linear hedge", 2, profile, "linearResidual", "linearResidualError"),
              line("This hedge", 0, profile, "residual", "residualError"),
            ],
          }),
          lineChart({
            title: "Value of the later payments on the open notional",
            size: "wide",
            x,
            y: { label: `Mean value (${currency})`, zero: true },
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
        grid(ladders(before, currency, ", unhedged", after).map((chart, i) => [chart, hedged[i]])),
      ),
      section("Trades to enter", htmlTable(instrumentTable(result))),
    ],
  };
}
