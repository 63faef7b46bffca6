import { tenorYears } from "../../market/dates/tenor.js";
import { fixed, percent } from "../../math/figure-text.js";
import { barChart } from "../../present/charts/bar-chart.js";
import { lineChart } from "../../present/charts/line-chart.js";
import { grid, groupedBy, headlines, htmlTable, section, withError, type Body } from "../../present/page/blocks.js";
import type { Content } from "../../present/page/markup.js";
import { evenSample } from "../../present/table.js";
import type { FairRateCell, FairRateResult } from "./fair-rate.js";
import { resetTable, sheetTable } from "./tables.js";

const loanName = ({ term, spreadBp }: FairRateCell): string =>
  spreadBp === 0 ? term : `${term} at a spread of ${spreadBp} bp`;

function splitChart(cell: FairRateCell): Content {
  const { swapRate, creditSpreadBp, nonCallableRate, prepaymentSpreadBp, fairRate, standardErrorBp } = cell;
  const error = standardErrorBp / 100;
  return barChart({
    title: `From the swap rate to the fair rate: ${loanName(cell)}`,
    label: "Rate (% a year)",
    bars: [
      { name: "Swap rate", value: 100 * swapRate, text: percent(swapRate) },
      {
        name: "Credit, net of fees",
        from: 100 * swapRate,
        value: creditSpreadBp / 100,
        text: `${fixed(creditSpreadBp)} bp`,
      },
      {
        name: "Prepayment",
        from: 100 * nonCallableRate,
        value: prepaymentSpreadBp / 100,
        error,
        text: `${fixed(prepaymentSpreadBp)} bp`,
      },
      { name: "Fair rate", value: 100 * fairRate, error, text: percent(fairRate) },
    ],
  });
}

function sheetCharts(sheet: readonly FairRateCell[]): Content {
  const byTerm = new Set(sheet.map(({ term }) => term)).size > 1;
  const lines = byTerm
    ? groupedBy(sheet, ({ spreadBp }) => `Spread of ${spreadBp} bp`)
    : groupedBy(sheet, ({ term }) => term);
  const chart = (title: string, label: string, unitBp: number, figureBp: (cell: FairRateCell) => number): Content =>
    lineChart({
      title,
      x: { label: byTerm ? "Term (years)" : "Credit spread (bp)" },
      y: { label, span: 1 / unitBp },
      series: evenSample(lines, 6).map(([name, cells]) => ({
        name,
        style: "dotted line",
        points: cells
          .map((cell) => ({
            x: byTerm ? tenorYears(cell.term) : cell.spreadBp,
            y: figureBp(cell) / unitBp,
            error: cell.standardErrorBp / unitBp,
          }))
          .sort((a, b) => a.x - b.x),
      })),
    });
  return [
    chart("Fair rate", "Rate (% a year)", 100, ({ fairRate }) => 1e4 * fairRate),
    chart(
      `Prepayment spread${sheet[0].standardErrorBp > 0 ? ", ± 2 standard errors" : ""}`,
      "Spread (bp a year)",
      1,
      ({ prepaymentSpreadBp }) => prepaymentSpreadBp,
    ),
  ];
}

const boundaryChart = (sheet: readonly FairRateCell[]): Content =>
  lineChart({
    title: "Prepayment boundary",
    note: "A fully callable loan is prepaid below its line.",
    x: { label: "Time (years)" },
    y: { label: "Short rate (%)", span: 0.2 },
    series: evenSample(sheet, 6).map((cell) => ({
      name: loanName(cell),
      style: (cell.boundary?.length ?? 0) > 40 ? "line" : "dotted line",
      points: (cell.boundary ?? []).map(({ time, shortRate }) => ({ x: time, y: 100 * shortRate })),
    })),
  });

export function body(result: FairRateResult): Body {
  const { sheet, method } = result;
  const error =
    method === "mc" ? withError(result.standardErrorBp).replace(" standard", " bp standard") : `by ${method}`;
  return {
    title: sheet.length > 1 ? "Rate sheet" : "Fair rate",
    content: [
      headlines(
        [`Fair rate, ${loanName(result)}`, percent(result.fairRate), error],
        ["Without prepayment", percent(result.nonCallableRate)],
        ["Prepayment spread", `${fixed(result.prepaymentSpreadBp)} bp`, error],
      ),
      section(
        "What the rate is made of",
        grid(sheet.length > 1 && sheetCharts(sheet), splitChart(result), boundaryChart(sheet)),
        htmlTable(sheetTable(result)),
        htmlTable(resetTable(result)),
      ),
    ],
  };
}
