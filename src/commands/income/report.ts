import { worstOf } from "../../book/scenarios.js";
import { fixed, percent } from "../../math/figure-text.js";
import { lineChart, stacked, type ChartSeries } from "../../present/charts/line-chart.js";
import {
  grid,
  headlines,
  htmlTable,
  largestOf,
  note,
  section,
  withError,
  type Body,
} from "../../present/page/blocks.js";
import { evenSample } from "../../present/table.js";
import { namedGroups } from "../../present/tables.js";
import type { IncomeBucket, IncomeResult } from "./income.js";
import { atRiskText, bucketTable, groupTable, sheetText } from "./tables.js";

/** The groups or scenarios that get a look of their own. */
const MOST = 6;

const pointsOf = (buckets: readonly IncomeBucket[]): ChartSeries["points"] =>
  buckets.map(({ income }, x) => ({ x, y: income }));

export function body(result: IncomeResult): Body {
  const { buckets, groups = [], scenarios = [], earningsAtRisk: risk, currency = "currency" } = result;
  const x = {
    label: "Up to",
    ticks: evenSample(
      buckets.map(({ name }, k) => [k, name] as const),
      6,
    ),
  };
  const y = { label: `Income in each ${result.by} (${currency})`, zero: true };
  const worst = scenarios.length > 0 ? worstOf(scenarios) : undefined;
  const shown = largestOf(groups, groups.length > MOST ? MOST - 1 : MOST, ({ value }) => value);
  const byGroup = namedGroups(shown).map(({ name, buckets }) => ({ name, points: pointsOf(buckets) }));
  const rest = buckets.map(({ income }, k) => ({
    x: k,
    y: shown.reduce((left, own) => left - own.buckets[k].income, income),
  }));
  if (shown.length < groups.length) byGroup.push({ name: "All others", points: rest });
  return {
    title: "Net interest income",
    content: [
      headlines(
        [`Income over ${result.horizon}`, fixed(result.value, 0), withError(result.standardError, 0)],
        worst && ["Worst change", fixed(worst.change, 0), worst.name],
        risk && [
          `Earnings at risk, ${percent(risk.confidence, 1)}`,
          fixed(risk.value, 0),
          withError(risk.standardError, 0),
        ],
      ),
      note(sheetText(result), " ", atRiskText(result)),
      section(
        "Through time",
        grid(
          lineChart({
            title: "Income",
            size: "wide",
            x,
            y: { label: y.label },
            series: [
              {
                name: "Today's market",
                // A line has no width of its own. This pads the axis, so that the first and last dates' labels fit.
                width: 0.8,
                style: "dotted line",
                look: scenarios.length > 0 ? "reference" : 0,
                points: pointsOf(buckets),
              },
              ...largestOf(scenarios, MOST, ({ change }) => change).map(({ name, buckets }, look): ChartSeries => ({
                name,
                look,
                style: "dotted line",
                points: pointsOf(buckets),
              })),
            ],
          }),
          lineChart({
            title: "Income by group",
            size: "wide",
            x,
            y,
            series: stacked(byGroup.map((one, look) => ({ ...one, look, width: 0.8 }))),
          }),
        ),
        htmlTable(groupTable(result)),
      ),
      section("By bucket", htmlTable(bucketTable(result))),
    ],
  };
}
