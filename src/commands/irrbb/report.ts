import { INCOME_SHOCKS } from "../../book/supervisor.js";
import { SHOCK_NAMES } from "../../risk/scenarios.js";
import { worstOf, type ScenarioResult } from "../../book/scenarios.js";
import { BALANCE_SIDES } from "../../engine/flows/table.js";
import { fixed, percent } from "../../math/figure-text.js";
import { barChart } from "../../present/charts/bar-chart.js";
import { moneyBar } from "../../present/charts/ladders.js";
import { lineChart, stacked } from "../../present/charts/line-chart.js";
import {
  capitalised,
  grid,
  headlines,
  htmlTable,
  largestOf,
  note,
  section,
  type Body,
  type Headline,
} from "../../present/page/blocks.js";
import type { Content } from "../../present/page/markup.js";
import { evenSample } from "../../present/table.js";
import type { IrrbbResult } from "./irrbb.js";
import { appliedText, changeTable, gapSplitTable, gapTable, breakdownsOf, splitTables, testTable } from "./tables.js";

const MOST = { bars: 20, gaps: 8 };

const changes = (title: string, scenarios: readonly ScenarioResult[], currency: string): Content =>
  barChart({
    title,
    label: `Change (${currency})`,
    bars: scenarios.map(({ name, change, standardError }) => moneyBar(name, change, standardError)),
  });

export function body(result: IrrbbResult): Body {
  const { scenarios, income, gap, tier1, outlierTests = [], currency = "currency" } = result;
  const worstShock = worstOf(scenarios.slice(0, SHOCK_NAMES.length)).name;
  function worst(what: string, among: readonly ScenarioResult[]): Headline {
    const { name, change } = worstOf(among);
    return [
      `Worst change in ${what}`,
      fixed(change, 0),
      tier1 ? `${name}: ${percent(change / tier1, 1)} of Tier 1` : name,
    ];
  }
  const failed = outlierTests.filter(({ outlier }) => outlier).map(({ name }) => name);
  const x = {
    label: "Reprices by",
    ticks: evenSample(
      gap.map(({ name }, k) => [k, name] as const),
      10,
    ),
  };
  const sides = BALANCE_SIDES.map((side, look) => ({
    name: capitalised(side.replace("derivatives", "swaps")),
    look,
    width: 0.8,
    points: gap.map((bucket, k) => ({ x: k, y: bucket[side] })),
  }));
  return {
    title: "Interest-rate risk in the banking book",
    content: [
      headlines(
        tier1 !== undefined && [
          "Outlier",
          failed.length > 0 ? "Yes" : "No",
          failed.length > 0 ? `on ${failed.join(" and ")}` : `on Tier 1 capital of ${fixed(tier1, 0)}`,
        ],
        worst("economic value", scenarios.slice(0, SHOCK_NAMES.length)),
        worst("income", income.scenarios.slice(0, INCOME_SHOCKS.length)),
        ["Economic value", fixed(result.value, 0), `income over ${income.horizon}: ${fixed(income.value, 0)}`],
      ),
      [htmlTable(testTable(result)), note(appliedText(result))],
      section(
        "Under the shocks",
        grid(
          changes("Economic value", scenarios, currency),
          changes(`Net interest income over ${income.horizon}`, income.scenarios, currency),
        ),
        htmlTable(changeTable("economic value", scenarios, tier1)),
        htmlTable(changeTable("income", income.scenarios, tier1)),
        note(
          "Income is taken on a constant balance sheet: what runs off is replaced by its like, at the shocked forward rates.",
        ),
      ),
      ...breakdownsOf(result).map(([kind, parts]) => {
        const changed = parts.map((part) => ({
          ...part.scenarios.find(({ name }) => name === worstShock)!,
          name: part.name,
        }));
        return section(
          `By ${kind}`,
          kind === "group" &&
            grid(
              changes(
                `Economic value under ${worstShock}`,
                largestOf(changed, MOST.bars, ({ change }) => change),
                currency,
              ),
            ),
          splitTables(kind, parts).map(htmlTable),
          parts.length <= MOST.gaps && htmlTable(gapSplitTable(parts)),
        );
      }),
      section(
        "Repricing gap",
        lineChart({
          title: "Notional that reprices in each bucket",
          size: "wide",
          x,
          y: { label: `Notional (${currency})`, zero: true },
          series: [
            ...stacked(sides),
            {
              name: "Cumulative gap",
              style: "dotted line",
              look: 3,
              points: gap.map(({ cumulative }, k) => ({ x: k, y: cumulative })),
            },
          ],
        }),
        htmlTable(gapTable(result)),
      ),
    ],
  };
}
