import { tenorYears } from "../../market/dates/tenor.js";
import { fixed, percent } from "../../math/figure-text.js";
import { toDecimals } from "../../math/rounding.js";
import { STRIKE_AXIS, VOL_AXIS } from "../../present/charts/axes.js";
import { barChart } from "../../present/charts/bar-chart.js";
import { lineChart, type ChartSeries } from "../../present/charts/line-chart.js";
import { grid, headlines, htmlTable, note, section, type Body } from "../../present/page/blocks.js";
import type { Content } from "../../present/page/markup.js";
import { evenSample } from "../../present/table.js";
import { parameterTable, smilesOf } from "../../present/tables.js";
import type { CalibrateResult } from "./calibrate.js";
import { comparisonTable, missOf, quoteTable, tradeFitTable, type Quote, type Volatilities } from "./tables.js";

const marketAndModel = (quotes: readonly Quote[], x: (quote: Quote) => number): ChartSeries[] => [
  {
    name: "Model",
    style: quotes.length > 1 ? "line" : "dots",
    points: quotes.map((quote) => ({ x: x(quote), y: quote.modelVolBp })),
  },
  { name: "Market", style: "dots", points: quotes.map((quote) => ({ x: x(quote), y: quote.marketVolBp })) },
];

/** Smiles where there are any; otherwise one quote for each expiry, or else each quote's miss. */
function fitCharts(fit: readonly Quote[]): Content {
  const smiles = smilesOf(fit);
  if (smiles.length < fit.length) {
    const shown = evenSample(smiles, 9);
    const reach = shown.flatMap(([, quotes]) => quotes.flatMap((quote) => [quote.marketVolBp, quote.modelVolBp]));
    return shown.map(([title, quotes]) =>
      lineChart({
        title,
        size: "small",
        x: STRIKE_AXIS,
        y: { ...VOL_AXIS, reach },
        series: marketAndModel(quotes, ({ offsetBp }) => offsetBp),
      }),
    );
  }
  const years = ({ expiry }: Quote): number => tenorYears(expiry);
  if (new Set(fit.map(years)).size === fit.length) {
    const series = marketAndModel(
      fit.toSorted((a, b) => years(a) - years(b)),
      years,
    );
    return lineChart({ title: "Market and model", x: { label: "Expiry (years)" }, y: VOL_AXIS, series });
  }
  const bars = smiles.map(([name, [quote]]) => ({ name, value: missOf(quote), text: fixed(missOf(quote)) }));
  return barChart({ title: "Misses", label: "Model less market (bp of volatility)", bars });
}

function volatilityChart({ parameters, fit }: CalibrateResult): Content {
  const { sigmas, localVols } = parameters as Volatilities;
  if (localVols) {
    return lineChart({
      title: "Local volatility",
      size: "wide",
      x: { label: "The model's rate less its forward (bp)" },
      y: { ...VOL_AXIS, label: "Local volatility (bp a year)" },
      series: evenSample(localVols, 5).map(({ toYears, statesBp, volsBp }) => ({
        name: `Up to year ${toDecimals(toYears, 2)}`,
        points: statesBp.map((x, i) => ({ x, y: volsBp[i] })),
      })),
    });
  }
  if (!sigmas) return undefined;
  const points = sigmas.map(({ fromYears, sigma }) => ({ x: fromYears, y: 1e4 * sigma }));
  const last = points[points.length - 1];
  const end = Math.max(last.x, ...fit.map(({ expiry }) => tenorYears(expiry)));
  return lineChart({
    title: "Volatility of the short rate",
    x: { label: "Time (years)" },
    y: VOL_AXIS,
    series: [{ style: "step", points: [...points, { x: end > last.x ? end : end + 1, y: last.y }] }],
  });
}

export function body(result: CalibrateResult): Body {
  const { model, parameters, fit, latticeVol, meanPriceError } = result;
  return {
    title: `Calibration of ${model}${result.id === undefined ? "" : ` to ${result.id}`}`,
    content: [
      headlines(
        ["Quotes", fixed(fit.length, 0)],
        fit.length > 0 && [
          "Largest miss",
          `${fixed(Math.max(...fit.map((quote) => Math.abs(missOf(quote)))))} bp`,
          "of normal volatility",
        ],
        meanPriceError !== undefined && ["Mean price error", percent(meanPriceError, 1)],
      ),
      section(
        "The fit",
        grid(fitCharts(fit), volatilityChart(result)),
        htmlTable(parameterTable(parameters)),
        latticeVol && note(`--lattice-vol ${latticeVol} gives this model again.`),
        htmlTable(comparisonTable(result)),
      ),
      result.trades && section("The trades that miss most", htmlTable(tradeFitTable(result))),
      fit.length > 0 && section("Quotes", htmlTable(quoteTable(result))),
    ],
  };
}
