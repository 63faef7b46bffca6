import { ENGINE_OPTIONS } from "../../engine/options.js";
import type { Args } from "../../flags/args.js";
import type { Command, Output } from "../../flags/command.js";
import { FILES_HEADING, MODEL_HEADINGS } from "../../flags/flags.js";
import { marketOf, readFlag, tradesOf } from "../../flags/inputs.js";
import { recordTable, type ResultTable } from "../../io/writers/table.js";
import { fixed, percent } from "../../math/figure-text.js";
import { tableOf } from "../../present/table.js";
import { parameterTable } from "../../present/tables.js";
import { paragraphs, printable } from "../../present/terminal.js";
import { calibrate, type CalibrateResult } from "./calibrate.js";
import { CALIBRATE_OPTIONS, G2_HISTORY_OPTIONS, SWAPTION_OPTIONS, TRADE_OPTIONS } from "./options.js";
import { comparisonTable, historyTable, quoteTable, tradeFitTable, type Volatilities } from "./tables.js";
import { readHistory } from "../../io/readers/history.js";
import type { History } from "../../market/history.js";
import type { MarketData } from "../../market/types.js";

function calibrationText(result: CalibrateResult): string {
  const { model, parameters, latticeVol, meanPriceError } = result;
  const { sigmas = [] } = parameters as Volatilities;
  return paragraphs(
    result.trades && result.trades.length > 1 && tradeFitTable(result),
    result.id !== undefined && `The fit of ${printable(result.id)}:`,
    historyTable(result),
    quoteTable(result),
    tableOf(
      sigmas,
      [
        ["from year", ({ fromYears }) => fixed(fromYears)],
        ["sigma bp", ({ sigma }) => fixed(1e4 * sigma)],
      ],
      0,
    ),
    parameterTable(parameters),
    result.impliedMeanReversion !== undefined &&
      `It is worth its price at a mean reversion of ${fixed(result.impliedMeanReversion, 4)}.`,
    latticeVol
      ? `${model} --lattice-vol ${latticeVol} misses the prices by ${percent(meanPriceError, 1)} on average.`
      : model,
    comparisonTable(result),
  );
}

function mainTable({ trades, comparison, historyFit, fit }: CalibrateResult): ResultTable {
  if (trades)
    return recordTable(
      "fit",
      trades.flatMap(({ id, fit }) => fit.map((row) => ({ id, ...row }))),
    );
  if (comparison) return recordTable("comparison", comparison);
  return historyFit && fit.length === 0 ? recordTable("history fit", historyFit) : recordTable("fit", fit);
}

/** A market from the history's last day, so that an estimate from a history needs no `--curve`. */
const lastCurveOf = ({ tenors, rates }: History, date: string | undefined): MarketData => ({
  date,
  curve: tenors.flatMap((tenor, j) => {
    const rate = rates.at(-1)?.[j];
    return rate === undefined ? [] : { instrument: "swap", tenor, rate };
  }),
});

async function run(args: Args): Promise<Output<CalibrateResult>> {
  const history = await readFlag(args, "history", readHistory);
  const market =
    history && !args.has("curve") && !args.has("vols") ? lastCurveOf(history, args.text("date")) : await marketOf(args);
  const portfolio = args.has("portfolio") ? await tradesOf(args, market, []) : undefined;
  const result = await calibrate({ ...args.options(CALIBRATE_OPTIONS), market, portfolio, history });
  return { result, table: () => mainTable(result), text: () => calibrationText(result) };
}

export const command: Command<CalibrateResult> = {
  summary: "Fit a model to quoted swaptions, and show each miss",
  examples: [
    ["--curve curve.csv --vols vols.csv --maturity 20Y --model cheyette", "The 20-year smiles"],
    ["--curve curve.csv --vols vols.csv --portfolio portfolio.csv", "Each trade's own fit"],
  ],
  options: {
    Trades: TRADE_OPTIONS,
    Swaptions: SWAPTION_OPTIONS,
    History: G2_HISTORY_OPTIONS,
    ...MODEL_HEADINGS,
    ...FILES_HEADING,
  },
  idle: ENGINE_OPTIONS,
  run,
  report: () => import("./report.js"),
};
