import { calibrate, type CalibrateResult } from "../../commands/calibrate.js";
import { csvOf } from "../../io/write-csv.js";
import { rounded } from "../../math/rounding.js";
import type { Args } from "../args.js";
import type { Output } from "../command.js";
import { modelOptionsOf } from "../inputs.js";
import { fixed, paragraphs, percent, table } from "../terminal.js";

function calibrationText(result: CalibrateResult): string {
  const { model, parameters, fit, repairs = [], latticeVol, meanPriceError, comparison } = result;
  const sigmas = parameters.sigmas as { fromYears: number; sigma: number }[] | undefined;
  const numbers = Object.entries(parameters).filter((entry): entry is [string, number] => typeof entry[1] === "number");
  const reasons = new Map(repairs.map(({ expiry, offsetBp, reason }) => [`${expiry} ${offsetBp}`, reason]));
  return paragraphs(
    table(
      fit,
      [
        ["expiry", ({ expiry }) => expiry],
        ["tenor", ({ tenor }) => tenor],
        ["offset bp", ({ offsetBp }) => fixed(offsetBp, 1)],
        ["market bp", ({ marketVolBp }) => fixed(marketVolBp)],
        ["model bp", ({ modelVolBp }) => fixed(modelVolBp)],
        ["miss bp", ({ marketVolBp, modelVolBp }) => fixed(modelVolBp - marketVolBp)],
        ["repair", ({ expiry, offsetBp }) => reasons.get(`${expiry} ${offsetBp}`) ?? ""],
      ],
      2,
    ),
    sigmas &&
      table(
        sigmas,
        [
          ["from year", ({ fromYears }) => fixed(fromYears)],
          ["sigma bp", ({ sigma }) => fixed(1e4 * sigma)],
        ],
        0,
      ),
    [model, ...numbers.map(([name, value]) => `${name} ${rounded(value, 6)}`)].join(", "),
    latticeVol && `--lattice-vol ${latticeVol} misses the prices by ${percent(meanPriceError, 1)} on average.`,
    comparison &&
      table(
        comparison,
        [
          ["model", (row) => row.model],
          ["--lattice-vol", (row) => row.latticeVol],
          ["mean price error", (row) => percent(row.meanPriceError, 1)],
        ],
        2,
      ),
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
