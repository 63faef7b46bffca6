import type { RuleCurve } from "../../contracts/contract.js";
import { fixed } from "../../math/figure-text.js";
import { cprAt } from "../../prepayment/rules.js";
import type { PeriodRate } from "../../prepayment/tally.js";
import type { BackTestRates } from "../../prepayment/full-fit/back-test.js";
import type { Axis } from "../../present/charts/figure.js";
import { lineChart, type ChartSeries } from "../../present/charts/line-chart.js";
import { capitalised, grid, headlines, htmlTable, note, section, type Body } from "../../present/page/blocks.js";
import type { Content } from "../../present/page/markup.js";
import type { FitPrepaymentResult } from "./result.js";
import {
  backTestTables,
  binnedRecords,
  defaultsNote,
  fullRuleNote,
  groupTable,
  termTable,
  testedNote,
  ruleParameterTable,
  ruleTable,
  spreadNote,
  syntheticNote,
  type ShownFit,
} from "./tables.js";

const y = { label: "Prepayment rate, CPR (% a year)", zero: true };
const CURVE_POINTS = 400;
const GROUPS_DRAWN = 10;

function sCurve({ bins, models }: FitPrepaymentResult): Content {
  const [first, last] = [Math.min, Math.max].map((pick) => pick(...bins.map(({ incentive }) => incentive)));
  const incentives = Array.from({ length: CURVE_POINTS + 1 }, (_, i) => first + ((last - first) * i) / CURVE_POINTS);
  const rules = (["logistic", "step", "constant"] as const).map((kind): ChartSeries => {
    const rule = { kind, ...models[kind].parameters } as RuleCurve;
    return { name: capitalised(kind), points: incentives.map((at) => ({ x: 100 * at, y: 100 * cprAt(rule, at) })) };
  });
  const observed = bins.flatMap(({ incentive, cpr, standardError = 0 }) =>
    cpr === undefined ? [] : [{ x: 100 * incentive, y: 100 * cpr, error: 100 * standardError }],
  );
  const name = observed.some(({ error }) => error > 0) ? "Observed, ± 2 standard errors" : "Observed";
  return lineChart({
    title: "Prepayment against the incentive",
    size: "wide",
    x: { label: "Incentive: contract rate less market rate (%)" },
    y,
    series: [...rules, { name, style: "dots", look: "reference", points: observed }],
  });
}

function periodAxis(periods: readonly { readonly period: string }[]): Axis {
  const stride = periods.length > 14 ? 6 * Math.ceil(periods.length / 78) : 1;
  return {
    label: "Period",
    ticks: periods.flatMap(({ period }, i) => (i % stride === 0 ? [[i, period] as const] : [])),
  };
}

function overTime(periods: readonly PeriodRate[]): Content {
  return lineChart({
    title: "Prepayment of all the loans",
    size: "wide",
    x: periodAxis(periods),
    y,
    series: [{ style: "dotted line", points: periods.map(({ cpr }, x) => ({ x, y: 100 * cpr })) }],
  });
}

function predictedAndActual<Row extends BackTestRates>(
  frame: { title: string; x: Axis; size?: "wide" },
  rows: readonly Row[],
  place: (row: Row, i: number) => number,
  style: ChartSeries["style"] = "dotted line",
): Content {
  if (rows.length === 0) return undefined;
  const pointsOf = (key: "predictedCpr" | "actualCpr"): ChartSeries["points"] =>
    rows.map((row, i) => ({ x: place(row, i), y: 100 * row[key] }));
  const series: ChartSeries[] = [
    { name: "Predicted", style, points: pointsOf("predictedCpr") },
    { name: "Actual", style, points: pointsOf("actualCpr") },
  ];
  return lineChart({ ...frame, y, series });
}

function backTestSection(result: ShownFit): Content {
  const { backTest, backTestByAge = [], backTestByIncentive = [], backTestByGroup = [] } = result;
  if (!backTest) return undefined;
  const groups = backTestByGroup.toSorted((a, b) => b.balance - a.balance).slice(0, GROUPS_DRAWN);
  const groupAxis = {
    label: "Group, from the largest",
    ticks: groups.map(({ name }, i) => [i, name.slice(0, 12)] as const),
  };
  return section(
    "Back-test",
    note(testedNote(result)),
    grid(
      predictedAndActual(
        { title: "Predicted and actual prepayment", size: "wide", x: periodAxis(backTest) },
        backTest,
        (_, i) => i,
      ),
      predictedAndActual(
        { title: "By age", x: { label: "Age at the start of the band (months)" } },
        backTestByAge,
        ({ fromMonths }) => fromMonths,
      ),
      predictedAndActual(
        { title: "By incentive", x: { label: "Incentive (%)" } },
        backTestByIncentive,
        ({ from, to }) => 50 * (from + to),
      ),
      predictedAndActual({ title: "By group", size: "wide", x: groupAxis }, groups, (_, i) => i, "dots"),
    ),
    backTestTables(result).map((table) => htmlTable(table)),
  );
}

function fitSections(fit: FitPrepaymentResult): Content {
  const [terms, groups] = [termTable(fit), groupTable(fit)];
  return [
    section("The S-curve", grid(sCurve(fit)), htmlTable(ruleTable(fit)), htmlTable(ruleParameterTable(fit))),
    terms && section("The full rule", note(fullRuleNote(fit)), htmlTable(terms)),
    groups && section("Groups", htmlTable(groups)),
  ];
}

export function body(result: ShownFit): Body {
  const { records, periods, bins, synthetic, defaults } = result;
  const fit = "models" in result ? result : undefined;
  return {
    title: "Prepayment rules",
    content: [
      headlines(
        records && ["Records read", fixed(records.read, 0), `${fixed(binnedRecords(records), 0)} in the bins`],
        ["Bins with a rate", fixed(bins.filter(({ cpr }) => cpr !== undefined).length, 0)],
        fit && ["R² of the logistic rule", fixed(fit.models.logistic.inSample.rSquared, 3), "in sample"],
      ),
      synthetic && note(syntheticNote(result)),
      result.mortgageSpread !== undefined && note(spreadNote(result)),
      defaults && note(defaultsNote(result)),
      fit && fitSections(fit),
      backTestSection(result),
      periods && section("Over time", grid(overTime(periods))),
    ],
  };
}
