import { deltaHedge, type DeltaHedgeResult } from "../../commands/delta-hedge.js";
import { csvOf } from "../../io/write-csv.js";
import { NODE } from "../../node/platform.js";
import type { Args } from "../args.js";
import type { Output } from "../command.js";
import { engineOptionsOf } from "../inputs.js";
import { fixed, paragraphs, table } from "../terminal.js";

function runsText({ runs, premiumBp, volBp, order, backend, paths, seed }: DeltaHedgeResult): string {
  return paragraphs(
    table(
      runs,
      [
        ["rehedges", ({ rehedges }) => fixed(rehedges, 0)],
        ["hedge vol", ({ hedgeVolBp }) => fixed(hedgeVolBp, 1)],
        ["mean", ({ meanBp }) => fixed(meanBp, 3)],
        ["±", ({ standardErrorBp }) => fixed(standardErrorBp, 3)],
        ["deviation", ({ deviationBp }) => fixed(deviationBp, 3)],
        ["1%", ({ lowBp }) => fixed(lowBp)],
        ["99%", ({ highBp }) => fixed(highBp)],
      ],
      0,
    ),
    `The seller's profit, in bp of the annuity, on a premium of ${fixed(premiumBp)} at a volatility of ${volBp}.`,
    order !== undefined && `The deviation falls as the rehedges to the power ${fixed(order)}.`,
    `back end ${backend}, ${fixed(paths, 0)} paths, seed ${seed}`,
  );
}

export async function run(args: Args): Promise<Output<DeltaHedgeResult>> {
  const terms = { expiry: args.text("expiry"), offset: args.number("offset-bp"), vol: args.number("vol-bp") };
  const trials = { hedgeVols: args.numbers("hedge-vol-bp"), rehedges: args.numbers("rehedges") };
  const result = await deltaHedge({ ...terms, ...trials, ...engineOptionsOf(args) }, NODE);
  return { result, csv: () => csvOf(result.runs), text: () => runsText(result) };
}
