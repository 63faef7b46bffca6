import { OverviewTally, type Overview } from "../../commands/revalue-overview.js";
import type { Figures, TradeResult } from "../../commands/revalue-results.js";
import type { RevalueResult } from "../../commands/revalue.js";
import { fixed } from "../../io/figure-text.js";
import { barChart } from "../bar-chart.js";
import { grid, headlines, largestOf, note, section, table, withError, type Body } from "../blocks.js";
import { histogram, lineChart } from "../line-chart.js";
import type { Content } from "../markup.js";
import { exerciseSection } from "./exercise.js";
import { ERROR_NOTE, FIGURES, greekHeadlines, ladders, moneyBar } from "./risk.js";
import { historySection, scenarioChart } from "./scenarios.js";

/** Up to this many trades are all listed, in their own order. */
const LISTED = 100;
const MOST = { bars: 20, groups: 50 };

type Line = Figures & Partial<TradeResult> & { readonly id: string };

function overviewOf(trades: readonly TradeResult[]): Overview {
  const tally = new OverviewTally();
  for (const trade of trades) tally.add(trade);
  return tally.overview();
}

function tradeSection({ trades, count, total, pool }: RevalueResult, { largest, distribution }: Overview): Content {
  const whole = count <= LISTED && trades.length === count;
  const values = distribution.map(([valueBp, number]) => [valueBp / 100, number] as const);
  return section(
    whole ? "Trades" : `The ${largest.length} largest positions of ${fixed(count, 0)}`,
    count > MOST.bars &&
      values.length > 0 &&
      grid(
        lineChart({
          title: "Value per unit of notional, over the whole book",
          size: "wide",
          x: { label: "Value (% of notional)" },
          y: { label: "Number of trades", whole: true, zero: true },
          series: [histogram(values, 0.01)],
        }),
      ),
    table<Line>(
      whole ? trades : largest,
      [
        ["Trade", ({ id }) => id],
        ["Group", ({ group }) => group ?? ""],
        ["Method", ({ matured, method }) => (matured ? "matured" : (method ?? ""))],
        ["Notional", ({ notional }) => fixed(notional, 0)],
        ...FIGURES,
        ["Duration (years)", (line) => fixed(line.effectiveDuration)],
        ["Convexity (years²)", (line) => fixed(line.effectiveConvexity, 1)],
      ],
      3,
      { id: whole ? "Total" : "Whole book", ...total },
    ),
    table(
      (whole ? trades : largest).filter(
        (line) => (line.optionUpperBound ?? line.oasBp ?? line.averageLife) !== undefined,
      ),
      [
        ["Trade", ({ id }) => id],
        ["Option value", (line) => fixed(line.optionValue)],
        ["Upper bound", (line) => fixed(line.optionUpperBound)],
        ["±", (line) => fixed(line.optionUpperBoundError)],
        ["OAS (bp)", (line) => fixed(line.oasBp)],
        ["±", (line) => fixed(line.oasStandardErrorBp)],
        ["Average life (years)", (line) => fixed(line.averageLife)],
        ["±", (line) => fixed(line.averageLifeError, 3)],
      ],
    ),
    !whole && note("By the size of their value. --out writes every trade."),
    pool &&
      note(
        `${fixed(pool.loans, 0)} loans are interpolated from ${fixed(pool.representatives, 0)} representatives. On ${pool.sampled} that were also valued in full, `,
        `the error is ${fixed(pool.rmsErrorBp)} bp in root mean square and ${fixed(pool.maxErrorBp)} bp at worst.`,
      ),
  );
}

function groupSection(groups: NonNullable<RevalueResult["groups"]>): Content {
  const named = groups.map((group) => ({ ...group, name: group.name || "(none)" }));
  const shown = largestOf(named, MOST.groups, ({ value }) => value);
  const bars = largestOf(named, MOST.bars, ({ value }) => value).map(({ name, value, standardError }) =>
    moneyBar(name, value, standardError),
  );
  return section(
    shown.length < groups.length ? `The ${shown.length} largest groups of ${fixed(groups.length, 0)}` : "Groups",
    grid(
      barChart({
        title: bars.length < groups.length ? "The largest values" : "Value by group",
        size: "wide",
        label: "Value (currency)",
        bars,
      }),
    ),
    table(shown, [["Group", ({ name }) => name], ["Trades", ({ count }) => fixed(count, 0)], ...FIGURES]),
  );
}

export function revalueBody(result: RevalueResult): Body {
  const { total, count, groups, scenarios, irrbb, historical: past, overview = overviewOf(result.trades) } = result;
  const charts = ladders(total);
  const worst = scenarios?.find(({ name }) => name === irrbb?.worstScenario);
  const level = past && `${Number((100 * past.confidence).toFixed(2))}%`;
  return {
    title: "Valuation",
    content: [
      headlines(
        ["Value", fixed(total.value), withError(total.standardError)],
        [
          "Trades",
          fixed(count, 0),
          overview.grossNotional > 0 ? `gross notional ${fixed(overview.grossNotional, 0)}` : undefined,
        ],
        ...greekHeadlines(total),
        irrbb && worst && [`Largest loss: ${worst.name}`, fixed(irrbb.worstLoss), withError(worst.standardError)],
        past && [`Value at risk, ${level}`, fixed(past.valueAtRisk), withError(past.valueAtRiskError)],
        past && [`Expected shortfall, ${level}`, fixed(past.expectedShortfall), withError(past.expectedShortfallError)],
      ),
      note(ERROR_NOTE),
      (charts.length > 0 || scenarios) && section("Risk", grid(charts, scenarioChart(result))),
      past && historySection(past),
      groups && groupSection(groups),
      tradeSection(result, overview),
      exerciseSection(overview.exercise),
      scenarios &&
        section(
          "The book under each scenario",
          table(scenarios, [
            ["Scenario", ({ name }) => name],
            ["Value", ({ value }) => fixed(value)],
            ["Change", ({ change }) => fixed(change)],
            ["±", ({ standardError }) => fixed(standardError)],
          ]),
        ),
    ],
  };
}
