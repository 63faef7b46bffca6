import { calibrate, type CalibrateResult } from "../../commands/calibrate.js";
import { csvOf } from "../../io/write-csv.js";
import { comparisonTable, parameterTable, quoteTable, type Volatilities } from "../../tables/calibrate.js";
import { fixed, percent } from "../../tables/figure-text.js";
import { tableOf } from "../../tables/table.js";
import type { Args } from "../args.js";
import type { Output } from "../command.js";
import { modelOptionsOf } from "../inputs.js";
import { paragraphs } from "../terminal.js";

function calibrationText(result: CalibrateResult): string {
  const { model, parameters, latticeVol, meanPriceError } = result;
  const { sigmas = [] } = parameters as Volatilities;
  return paragraphs(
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
  const result = await calibrate({
    maturity: args.text("maturity"),
    swaptions: args.list("swaptions"),
    constant: args.switch("constant"),
    start: args.text("start"),
    rate: args.number("rate-pct"),
    frequency: args.word("frequency"),
    amortisation: args.word("amortisation"),
    compare: args.switch("compare"),
    ...(await modelOptionsOf(args)),
  });
  return { result, csv: () => csvOf(result.comparison ?? result.fit), text: () => calibrationText(result) };
}
