import { fixed, percent } from "../../math/figure-text.js";
import { barChart } from "../../present/charts/bar-chart.js";
import { ERROR_NOTE, ladders, moneyBar } from "../../present/charts/ladders.js";
import { lineChart, type ChartSeries } from "../../present/charts/line-chart.js";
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
import type { ExposureResult } from "./exposure.js";
import type { NettingSetExposure } from "./results.js";
import { peakOf, profileTable, riskTable, scenarioTable, setTable, tradeTable } from "./tables.js";

/** The most netting sets that get a section, and the most trades in each that get a bar. */
const MOST = { sets: 12, trades: 15 };

function setSection(set: NettingSetExposure, quantile: number, alone: boolean, reported: string): Content {
  const { profile, collateral, credit, currency = reported } = set;
  const line = (name: string, figure: "epe" | "ene" | "pfe", look: number): ChartSeries => ({
    name,
    look,
    points: profile.map((point) => ({ x: point.time, y: point[figure], error: point[`${figure}Error`] })),
  });
  const x = { label: "Time (years)" };
  const y = { label: `Exposure (${currency})`, zero: true };
  const trades = largestOf(set.trades, MOST.trades, ({ meanEpe }) => meanEpe);
  const parts = [...trades, ...(collateral ? [{ id: "Collateral", ...collateral }] : [])];
  const bars = (title: string, figure: "meanEpe" | "cva"): Content =>
    barChart({
      title,
      label: `Contribution (${currency})`,
      bars: parts.map((part) => ({
        name: part.id,
        value: part[figure],
        error: part[`${figure}Error`],
        text: fixed(part[figure], 0),
      })),
    });
  const peak = peakOf(set);
  return section(
    `Netting set: ${set.name}`,
    headlines(
      ["CVA", fixed(set.cva, 0), withError(set.cvaError, 0)],
      ["DVA", fixed(set.dva, 0), withError(set.dvaError, 0)],
      ["Effective EPE", fixed(set.effectiveEpe, 0), withError(set.effectiveEpeError, 0)],
      ["Peak PFE", fixed(peak.pfe, 0), `in year ${fixed(peak.time)}`],
    ),
    grid(
      lineChart({
        title: "Expected exposure, discounted",
        x,
        y,
        series: [line("Positive (EPE)", "epe", 0), line("Negative (ENE)", "ene", 1)],
      }),
      lineChart({
        title: "Potential future exposure",
        x,
        y,
        series: [line(`${percent(quantile, 1)} quantile`, "pfe", 2)],
      }),
      bars("What each trade adds to the mean EPE", "meanEpe"),
      set.cva > 0 && bars("What each trade adds to the CVA", "cva"),
      ...ladders(
        { value: set.cva, standardError: set.cvaError, delta: set.delta, vega: set.vega },
        currency,
        ", of the CVA",
      ),
      credit &&
        barChart({
          title: "Credit risk by tenor, of the CVA",
          label: `Change in value (${currency} per +1 bp of spread)`,
          bars: Object.entries(credit.buckets).map(([tenor, value]) =>
            moneyBar(tenor, value, credit.bucketErrors[tenor]),
          ),
        }),
    ),
    set.trades.length > trades.length &&
      note(`The bars are the ${MOST.trades} largest of ${fixed(set.trades.length, 0)} trades.`),
    htmlTable(tradeTable(set.trades)),
    alone && htmlTable(profileTable(profile)),
  );
}

export function body(result: ExposureResult): Body {
  const { nettingSets, quantile, currency = "currency" } = result;
  const shown = largestOf(nettingSets, MOST.sets, ({ meanEpe }) => meanEpe);
  return {
    title: "Exposure through time",
    content: [
      [...[setTable, riskTable, scenarioTable].map((table) => htmlTable(table(result))), note(ERROR_NOTE)],
      ...shown.map((set) => setSection(set, quantile, nettingSets.length === 1, currency)),
      shown.length < nettingSets.length && note(`Only the ${MOST.sets} sets with the largest mean EPE are drawn.`),
    ],
  };
}
