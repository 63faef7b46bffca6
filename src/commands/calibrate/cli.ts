import { calibrate, type CalibrateResult } from "./calibrate.js";
import { readPortfolio } from "../../io/readers/portfolio.js";
import { csvOf } from "../../io/writers/csv.js";
import { comparisonTable, parameterTable, quoteTable, tradeFitTable, type Volatilities } from "./tables.js";
import { fixed, percent } from "../../math/figure-text.js";
import { tableOf } from "../../present/table.js";
import type { Args } from "../../flags/args.js";
import type { Output } from "../../flags/command.js";
import { modelOptionsOf, readFlag } from "../../flags/inputs.js";
import { paragraphs, printable } from "../../present/terminal.js";

function calibrationText(result: CalibrateResult): string {
  const { model, parameters, latticeVol, meanPriceError } = result;
  const { sigmas = [] } = parameters as Volatilities;
  return paragraphs(
    result.trades && result.trades.length > 1 && tradeFitTable(result),
    result.id !== undefined && `The fit of ${printable(result.id)}:`,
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
    latticeVol
      ? `${model} --lattice-vol ${latticeVol} misses the prices by ${percent(meanPriceError, 1)} on average.`
      : model,
    comparisonTable(result),
  );
}

export async function run(args: Args): Promise<Output<CalibrateResult>> {
  const model = await modelOptionsOf(args);
  const result = await calibrate({
    portfolio: await readFlag(args, "portfolio", (file, options) =>
      readPortfolio(file, { ...options, market: model.market }),
    ),
    ids: args.has("id") ? ([args.given.id].flat() as string[]) : undefined,
    maturity: args.text("maturity"),
    swaptions: args.list("swaptions"),
    constant: args.switch("constant"),
    start: args.text("start"),
    rate: args.number("rate-pct"),
    frequency: args.word("frequency"),
    amortisation: args.word("amortisation"),
    compare: args.switch("compare"),
    ...model,
  });
  const rows = result.trades?.flatMap(({ id, fit }) => fit.map((row) => ({ id, ...row })));
  return { result, csv: () => csvOf(rows ?? result.comparison ?? result.fit), text: () => calibrationText(result) };
}
