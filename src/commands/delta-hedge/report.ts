import { fixed } from "../../math/figure-text.js";
import { lineChart } from "../../present/charts/line-chart.js";
import { grid, groupedBy, headlines, htmlTable, section, type Body } from "../../present/page/blocks.js";
import type { DeltaHedgeResult } from "./delta-hedge.js";
import { profitTable } from "./tables.js";

export function body(result: DeltaHedgeResult): Body {
  const { runs, binsBp, premiumBp, volBp, order } = result;
  const byVol = groupedBy(runs, ({ hedgeVolBp }) => `Hedged at ${hedgeVolBp} bp`);
  const half = (binsBp[1] - binsBp[0]) / 2;
  return {
    title: "Profit and loss of a delta hedge",
    content: [
      headlines(
        ["Premium", `${fixed(premiumBp)} bp`, "of the annuity"],
        ["True volatility", `${volBp} bp`, "normal, a year"],
        order !== undefined && ["Order in the rehedges", fixed(order), "0.5 in theory"],
      ),
      section(
        "The seller's profit",
        grid(
          byVol.map(([title, group]) =>
            lineChart({
              title,
              x: { label: "Profit (bp of the annuity)" },
              y: { label: "Share of paths (%)", reach: [0, 100 * Math.max(...runs.flatMap(({ shares }) => shares))] },
              series: group.map(({ rehedges, shares }) => ({
                name: `${fixed(rehedges, 0)} rehedges`,
                style: "step",
                points: [
                  ...binsBp.map((x, i) => ({ x: x - half, y: 100 * shares[i] })),
                  { x: binsBp[binsBp.length - 1] + half, y: 0 },
                ],
              })),
            }),
          ),
          lineChart({
            title: "Deviation against the number of rehedges",
            x: { label: "Rehedges (log scale)", log: true },
            y: { label: "Standard deviation (bp of the annuity, log scale)", log: true },
            series: byVol.map(([name, group]) => ({
              name,
              style: "dotted line",
              points: group
                .map(({ rehedges, deviationBp }) => ({ x: rehedges, y: deviationBp }))
                .sort((a, b) => a.x - b.x),
            })),
          }),
        ),
        htmlTable(profitTable(result)),
      ),
    ],
  };
}
