import { OverviewTally, type Overview } from "../../commands/revalue-overview.js";
import type { Figures, TradeResult } from "../../commands/revalue-results.js";
import type { RevalueResult } from "../../commands/revalue.js";
import { fixed } from "../../io/figure-text.js";
import { barChart, type Bar } from "../bar-chart.js";
import { grid, headlines, note, section, table, withError, type Body } from "../blocks.js";
import { histogram, lineChart } from "../line-chart.js";
import type { Content } from "../markup.js";
import { exerciseSection } from "./exercise.js";
import { ERROR_NOTE, FIGURES, greekHeadlines, ladders } from "./risk.js";

/** Up to this many trades are all listed, in their own order. */
const LISTED = 100;
const MOST = { bars: 20, groups: 50 };

type Line = Figures & Partial<TradeResult> & { readonly id: string };

/** The `count` of greatest size, in their own order if that is all of them. */
const largestOf = <T>(items: readonly T[], count: number, size: (item: T) => number): readonly T[] =>
  items.length <= count ? items : items.toSorted((a, b) => Math.abs(size(b)) - Math.abs(size(a))).slice(0, count);

const moneyBar = (name: string, value: number, error: number): Bar => ({
  name,
  value,
  error,
  text: `${fixed(value, 0)} ± ${fixed(error, 0)}`,
});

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
          y: { label: "Number of trades", zero: true },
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

function scenarioChart({ scenarios = [], irrbb }: RevalueResult): Content {
  const shown = largestOf(scenarios, MOST.bars, ({ change }) => change);
  return barChart({
    title:
      shown.length < scenarios.length ? `The ${shown.length} largest scenarios of ${scenarios.length}` : "Scenarios",
    note:
      irrbb &&
      `Basel's six shocks: ${irrbb.sizesBp.parallel} bp parallel, ${irrbb.sizesBp.short} bp short and ${irrbb.sizesBp.long} bp long.`,
    label: "Change in value (currency)",
    bars: shown.map(({ name, change, standardError }) => moneyBar(name, change, standardError)),
  });
}

function historySection({ moves, horizonDays, valueAtRisk }: NonNullable<RevalueResult["historical"]>): Content {
  const stride = Math.ceil(moves.length / 4);
  const columns = histogram(moves.map(({ change }) => [change, 1]));
  const top = Math.max(...columns.points.map(({ y = 0 }) => y));
  const name = "Value at risk";
  return section(
    `${fixed(moves.length, 0)} historical moves of ${horizonDays} day${horizonDays === 1 ? "" : "s"}`,
    grid(
      lineChart({
        title: "Change in value under each move",
        x: {
          label: "Date of the move",
          ticks: moves.flatMap((move, i) => (i % stride === 0 ? [[i, move.name] as const] : [])),
        },
        y: { label: "Change in value (currency)", zero: true },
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
        x: { label: "Change in value (currency)" },
        y: { label: "Number of moves", zero: true },
        series: [columns, { name, points: [0, top].map((y) => ({ x: -valueAtRisk, y })) }],
      }),
    ),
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
