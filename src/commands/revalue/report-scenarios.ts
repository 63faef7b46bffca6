import type { ScenarioResults } from "../../book/scenarios.js";
import { fixed } from "../../math/figure-text.js";
import { barChart } from "../../present/charts/bar-chart.js";
import { grid, largestOf, section } from "../../present/page/blocks.js";
import { histogram, lineChart } from "../../present/charts/line-chart.js";
import type { Content } from "../../present/page/markup.js";
import { moneyBar } from "../../present/charts/ladders.js";
import { shockSizesText } from "../../present/tables.js";

const MOST_BARS = 20;

export function scenarioChart({ scenarios = [], irrbb }: ScenarioResults, currency: string): Content {
  const shown = largestOf(scenarios, MOST_BARS, ({ change }) => change);
  return barChart({
    title:
      shown.length < scenarios.length ? `The ${shown.length} largest scenarios of ${scenarios.length}` : "Scenarios",
    note: irrbb && `Basel's six shocks: ${shockSizesText(irrbb.sizesBp)}. ${irrbb.note ?? ""}`,
    label: `Change in value (${currency})`,
    bars: shown.map(({ name, change, standardError }) => moneyBar(name, change, standardError)),
  });
}

export function historySection(
  { moves, horizonDays, calendarDays: days = horizonDays, valueAtRisk }: NonNullable<ScenarioResults["historical"]>,
  currency: string,
): Content {
  const stride = Math.ceil(moves.length / 4);
  const columns = histogram(moves.map(({ change }) => [change, 1]));
  const top = Math.max(...columns.points.map(({ y = 0 }) => y));
  const name = "Value at risk";
  return section(
    `${fixed(moves.length, 0)} historical moves of ${days} day${days === 1 ? "" : "s"}`,
    grid(
      lineChart({
        title: "Change in value under each move",
        x: {
          label: "Date of the move",
          ticks: moves.flatMap((move, i) => (i % stride === 0 ? [[i, move.name] as const] : [])),
        },
        y: { label: `Change in value (${currency})`, zero: true },
        series: [
          {
            style: "columns",
            width: 0.9,
            points: moves.map(({ change, standardError }, x) => ({ x, y: change, error: standardError })),
          },
          { name, points: [0, moves.length - 1].map((x) => ({ x, y: -valueAtRisk })) },
        ],
      }),
      lineChart({
        title: "Their distribution",
        x: { label: `Change in value (${currency})` },
        y: { label: "Number of moves", whole: true, zero: true },
        series: [columns, { name, points: [0, top].map((y) => ({ x: -valueAtRisk, y })) }],
      }),
    ),
  );
}
