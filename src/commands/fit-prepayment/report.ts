import type { RuleCurve } from "../../contracts/contract.js";
import { fixed } from "../../math/figure-text.js";
import { cprAt } from "../../prepayment/rules.js";
import type { PeriodRate } from "../../prepayment/tally.js";
import { lineChart, type Series } from "../../present/charts/line-chart.js";
import { capitalised, grid, headlines, htmlTable, note, section, type Body } from "../../present/page/blocks.js";
import type { Content } from "../../present/page/markup.js";
import type { FitPrepaymentResult } from "./fit-prepayment.js";
import { ruleParameterTable, ruleTable, spreadNote, syntheticNote, type ShownFit } from "./tables.js";

const y = { label: "Prepayment rate, CPR (% a year)", zero: true };
const CURVE_POINTS = 400;

function sCurve({ bins, models }: FitPrepaymentResult): Content {
  const [first, last] = [Math.min, Math.max].map((pick) => pick(...bins.map(({ incentive }) => incentive)));
  const incentives = Array.from({ length: CURVE_POINTS + 1 }, (_, i) => first + ((last - first) * i) / CURVE_POINTS);
  const rules = (["logistic", "step", "constant"] as const).map((kind): Series => {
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

function overTime(periods: readonly PeriodRate[]): Content {
  const stride = periods.length > 14 ? 6 * Math.ceil(periods.length / 78) : 1;
  return lineChart({
    title: "Prepayment of all the loans",
    size: "wide",
    x: { label: "Period", ticks: periods.flatMap(({ period }, i) => (i % stride === 0 ? [[i, period] as const] : [])) },
    y,
    series: [{ style: "dotted line", points: periods.map(({ cpr }, x) => ({ x, y: 100 * cpr })) }],
  });
}

export function body(result: ShownFit): Body {
  const { records, periods, bins, models, synthetic } = result;
  return {
    title: "Prepayment rules",
    content: [
      headlines(
        records && [
          "Records read",
          fixed(records.read, 0),
          `${fixed(records.used - records.outsideRange, 0)} in the bins`,
        ],
        ["Bins with a rate", fixed(bins.filter(({ cpr }) => cpr !== undefined).length, 0)],
        ["R² of the logistic rule", fixed(models.logistic.inSample.rSquared, 3), "in sample"],
      ),
      synthetic && note(syntheticNote(result)),
      result.mortgageSpread !== undefined && note(spreadNote(result)),
      section("The S-curve", grid(sCurve(result)), htmlTable(ruleTable(result)), htmlTable(ruleParameterTable(result))),
      periods && section("Over time", grid(overTime(periods))),
    ],
  };
}
