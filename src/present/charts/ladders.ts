/** The money figures and risk ladders that `revalue` and `hedge` both show. */
import { parseTenor, tenorYears } from "../../market/dates/tenor.js";
import { groupsOf } from "../../math/groups.js";
import { sumOf } from "../../math/sums.js";
import type { Figures } from "../../book/figures.js";
import { fixed, plusMinus } from "../../math/figure-text.js";
import { GREEKS, tenorOfBucket } from "../../risk/greeks.js";
import { capitalised, largestOf, withError, type Headline } from "../page/blocks.js";
import type { Content } from "../page/markup.js";
import { decimalsOf, titleOf } from "../tables.js";
import { barChart, type Bar } from "./bar-chart.js";

const UNITS = {
  delta: { per: "per +1 bp", by: "curve quote" },
  gamma: { per: "per bp²", by: "curve quote" },
  vega: { per: "per +1 bp of volatility", by: "swaption" },
  spread: { per: "per +1 bp", by: "" },
  mortgageSpread: { per: "per +1 bp", by: "" },
  refinancing: { per: "per +10% of speed", by: "" },
  turnover: { per: "per +10% of speed", by: "" },
  meanReversion: { per: "per +0.01", by: "" },
  vegaByStrike: { per: "per +1 bp of volatility", by: "" },
};
const MOST_BUCKETS = 40;

export const moneyBar = (name: string, value: number, error: number): Bar => ({
  name,
  value,
  error,
  text: plusMinus(value, error, Math.abs(value) < 1000 ? 2 : 0),
});

export const greekHeadlines = (figures: Figures): (Headline | undefined)[] =>
  GREEKS.map((name) => {
    const greek = figures[name];
    const { per } = UNITS[name];
    const decimals = decimalsOf(name);
    return (
      greek && [
        `${capitalised(titleOf(name))}, ${per}`,
        fixed(greek.parallel, decimals),
        withError(greek.standardError, decimals),
      ]
    );
  });

/**
 * A chart for each Greek that has buckets, showing those that some trade touches. It shares its scale with the figures
 * `beside` it.
 */
export const ladders = (figures: Figures, currency: string, suffix = "", beside?: Figures): Content[] =>
  GREEKS.flatMap((name) => {
    const { buckets = {}, bucketErrors = {} } = figures[name] ?? {};
    const { per, by } = UNITS[name];
    const touched = Object.entries(buckets).filter(([, value]) => value !== 0);
    const largest = new Set(largestOf(touched, MOST_BUCKETS, ([, value]) => value));
    const chart = barChart({
      title: `${capitalised(titleOf(name))}${by && ` by ${by}`}${suffix}`,
      note: largest.size < touched.length ? `The largest ${largest.size} of ${touched.length} buckets.` : undefined,
      label: `Change in value (${currency} ${per})`,
      reach: Object.values(beside?.[name]?.buckets ?? {}),
      bars: touched
        .filter((entry) => largest.has(entry))
        .map(([bucket, value]) => ({
          name: bucket,
          value,
          error: bucketErrors[bucket],
          text: plusMinus(value, bucketErrors[bucket], decimalsOf(name)),
        })),
    });
    return chart ? [chart] : [];
  });

/**
 * Where one curve projects and another discounts: a chart of both curves' deltas added at each tenor. Their errors are
 * added too, which is an upper bound.
 */
export function netLadder({ delta, ...figures }: Figures, currency: string, suffix = ""): Content[] {
  const names = Object.keys(delta?.buckets ?? {});
  if (names.every((name) => tenorOfBucket(name) === name)) return [];
  const byTenor = [...groupsOf(names, tenorOfBucket)];
  const yearsOf = ([tenor]: (typeof byTenor)[number]): number => (parseTenor(tenor) ? tenorYears(tenor) : NaN);
  if (!byTenor.map(yearsOf).includes(NaN)) byTenor.sort((a, b) => yearsOf(a) - yearsOf(b));
  const netted = (ladder: Readonly<Record<string, number>>): Record<string, number> =>
    Object.fromEntries(byTenor.map(([tenor, own]) => [tenor, sumOf(own.map((name) => ladder[name]))]));
  const net = { ...delta!, buckets: netted(delta!.buckets), bucketErrors: netted(delta!.bucketErrors) };
  return ladders({ value: figures.value, standardError: 0, delta: net }, currency, `${suffix}, both curves netted`);
}

export const ERROR_NOTE = "± is one standard error; error bars and bands reach two.";
