import { fixed } from "../../math/figure-text.js";
import { lineChart, type ChartSeries } from "../../present/charts/line-chart.js";
import { capitalised, grid, htmlTable, note, section, type Body } from "../../present/page/blocks.js";
import type { SimulateResult } from "./simulate.js";
import { crossSections, pathTable } from "./tables.js";

const SHOWN = { dates: 241, paths: 8 };

export function body(result: SimulateResult): Body {
  const { model, rate, discounts, paths } = result;
  const dates = crossSections(result, SHOWN.dates);
  const band = (low: number, high: number): ChartSeries => ({
    style: "band",
    look: 0,
    points: dates.map(({ years, quantile }) => ({ x: years, low: 100 * quantile(low), high: 100 * quantile(high) })),
  });
  const threads = paths.slice(0, SHOWN.paths).map(({ rates }, path, shown): ChartSeries => ({
    name: path === 0 ? `The first ${shown.length} of ${fixed(paths.length, 0)} paths` : undefined,
    style: "thread",
    points: dates.map(({ i, years }) => ({ x: years, y: 100 * rates[i] })),
  }));
  const x = { label: "Time (years)" };
  return {
    title: `Paths of ${model}`,
    content: [
      section(
        `The ${rate}`,
        grid(
          lineChart({
            title: "Fan of paths",
            size: "wide",
            x,
            y: { label: `${capitalised(rate)} (%)`, span: 0.2 },
            series: [
              { ...band(5, 95), name: "5–95% of paths, and darker 25–75%" },
              band(25, 75),
              ...threads,
              { name: "Median", look: 0, points: dates.map((date) => ({ x: date.years, y: 100 * date.quantile(50) })) },
            ],
          }),
        ),
      ),
      section(
        "The paths give back today's curve",
        grid(
          lineChart({
            title: "Mean deflator less today's discount factor",
            x,
            y: { label: "Difference (bp)", zero: true, span: 0.1 },
            series: [
              {
                name: "Mean, ± 2 standard errors",
                points: dates.map((date) => ({
                  x: date.years,
                  y: 1e4 * (date.deflator - discounts[date.i]),
                  error: 1e4 * (date.error ?? 0),
                })),
              },
            ],
          }),
          htmlTable(pathTable(result)),
        ),
        note("The standard errors treat the paths as independent, which overstates them for Sobol points."),
      ),
    ],
  };
}
