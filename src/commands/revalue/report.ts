import type { TradeResult } from "../../book/figures.js";
import { OverviewTally, type Overview } from "../../book/overview.js";
import type { RevalueResult } from "../../book/value-book.js";
import { fixed } from "../../math/figure-text.js";
import { barChart } from "../../present/charts/bar-chart.js";
import { ERROR_NOTE, greekHeadlines, ladders, moneyBar, netLadder } from "../../present/charts/ladders.js";
import { histogram, lineChart } from "../../present/charts/line-chart.js";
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
import type { Content } from "../../present/page/markup.js";
import { tableOf, type Column } from "../../present/table.js";
import { poolText, FIGURES, namedGroups } from "../../present/tables.js";
import { exerciseSection } from "./report-exercise.js";
import { historySection, scenarioChart } from "./report-scenarios.js";
import {
  confidenceText,
  currencyTable,
  DURATIONS,
  EXTRAS,
  groupTable,
  METHOD,
  scenarioTable,
  type Line,
} from "./tables.js";

/** Up to this many trades are all listed, in their own order. */
const LISTED = 100;
const MOST = { bars: 20, groups: 50 };

const TRADE: Column<Line> = ["trade", ({ id }) => id];

function overviewOf(trades: readonly TradeResult[]): Overview {
  const tally = new OverviewTally();
  for (const trade of trades) tally.add(trade);
  return tally.overview();
}

function tradeSection(
  { trades, count, total, pool, currency, currencies }: RevalueResult,
  { largest, distribution }: Overview,
): Content {
  const whole = count <= LISTED && trades.length === count;
  const listed = whole ? trades : largest;
  const withExtras = listed.filter((line) => EXTRAS.some(([, text]) => text(line) !== ""));
  const columns: Column<Line>[] = [
    TRADE,
    ["group", ({ group }) => group ?? ""],
    ["currency", ({ currency }) => currency ?? ""],
    METHOD,
    ["notional", ({ notional }) => fixed(notional, 0)],
    ...FIGURES,
    ...DURATIONS,
  ];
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
    htmlTable(
      tableOf<Line>(listed, columns, 4, {
        id: whole ? "Total" : "Whole book",
        ...total,
        currency: currencies && currency,
      }),
    ),
    htmlTable(tableOf<Line>(withExtras, [TRADE, ...EXTRAS])),
    !whole && note("By the size of their value. --out writes every trade."),
    pool && note(poolText(pool)),
  );
}

function groupSection(groups: NonNullable<RevalueResult["groups"]>, currency: string): Content {
  const named = namedGroups(groups);
  const shown = largestOf(named, MOST.groups, ({ value }) => value);
  const bars = largestOf(named, MOST.bars, ({ value }) => value).map(({ name, value, standardError }) =>
    moneyBar(name, value, standardError),
  );
  return section(
    shown.length < groups.length ? `The ${shown.length} largest groups of ${fixed(groups.length, 0)}` : "Groups",
    grid(
      barChart({
        title: bars.length < groups.length ? "The largest values" : "Value by group",
        label: `Value (${currency})`,
        bars,
      }),
      barChart({
        title: bars.length < groups.length ? "The largest balances" : "Balance by group",
        label: `Balance (${currency})`,
        bars: largestOf(named, MOST.bars, ({ balance = 0 }) => balance).flatMap(({ name, balance }) =>
          balance ? { name, value: balance, text: fixed(balance, 0) } : [],
        ),
      }),
    ),
    htmlTable(groupTable(shown)),
  );
}

export function body(result: RevalueResult): Body {
  const { total, count, groups, scenarios, irrbb, historical: past, overview = overviewOf(result.trades) } = result;
  const { currency = "currency", currencies } = result;
  const charts = (currencies ?? [{ total, currency }]).flatMap((own) => {
    const suffix = currencies ? `, ${own.currency}` : "";
    return [...netLadder(own.total, own.currency, suffix), ...ladders(own.total, own.currency, suffix)];
  });
  const worst = scenarios?.find(({ name }) => name === irrbb?.worstScenario);
  const level = past && confidenceText(past.confidence);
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
      (charts.length > 0 || scenarios) && section("Risk", grid(charts, scenarioChart(result, currency))),
      past && historySection(past, currency),
      currencies && section("Currencies", htmlTable(currencyTable(result))),
      groups && groupSection(groups, currency),
      tradeSection(result, overview),
      exerciseSection(overview.exercise),
      scenarios && section("The book under each scenario", htmlTable(scenarioTable(result))),
    ],
  };
}
