import type { SimulateResult } from "../../commands/simulate.js";
import { fixed, percent } from "../../io/figure-text.js";
import { deviationOf, meanOf, quantileOf } from "../../math/statistics.js";
import { capitalised, grid, note, section, spread, table, type Body } from "../blocks.js";
import { lineChart, type Series } from "../line-chart.js";

const SHOWN = { dates: 241, paths: 8, rows: 11 };

export function simulateBody({ model, rate, times, discounts, paths }: SimulateResult): Body {
  const dates = spread([...times.keys()], SHOWN.dates).map((i) => {
    const sorted = paths.map(({ rates }) => rates[i]).sort((a, b) => a - b);
    const deflators = paths.map((path) => path.deflators[i]);
    const quantiles = Object.fromEntries([5, 25, 50, 75, 95].map((share) => [share, quantileOf(sorted, share / 100)]));
    const error = paths.length > 1 ? deviationOf(deflators) / Math.sqrt(paths.length) : undefined;
    return { i, x: times[i], quantiles, deflator: meanOf(deflators), error };
  });
  const band = (low: number, high: number): Series => ({
    style: "band",
    look: 0,
    points: dates.map(({ x, quantiles }) => ({ x, low: 100 * quantiles[low], high: 100 * quantiles[high] })),
  });
  const threads = paths.slice(0, SHOWN.paths).map(({ rates }, path, shown): Series => ({
    name: path === 0 ? `The first ${shown.length} of ${fixed(paths.length, 0)} paths` : undefined,
    style: "thread",
    points: dates.map(({ i, x }) => ({ x, y: 100 * rates[i] })),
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
              { name: "Median", look: 0, points: dates.map((date) => ({ x: date.x, y: 100 * date.quantiles[50] })) },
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
                  x: date.x,
                  y: 1e4 * (date.deflator - discounts[date.i]),
                  error: 1e4 * (date.error ?? 0),
                })),
              },
            ],
          }),
          table(
            spread(dates, SHOWN.rows),
            [
              ["Years", (date) => fixed(date.x)],
              ["Rate, 5%", ({ quantiles }) => percent(quantiles[5], 2)],
              ["Median", ({ quantiles }) => percent(quantiles[50], 2)],
              ["95%", ({ quantiles }) => percent(quantiles[95], 2)],
              ["Mean deflator", ({ deflator }) => fixed(deflator, 5)],
              ["Std error", ({ error }) => fixed(error, 5)],
              ["Discount factor", ({ i }) => fixed(discounts[i], 5)],
            ],
            0,
          ),
        ),
        note("The standard errors treat the paths as independent, which overstates them for Sobol points."),
      ),
    ],
  };
}
