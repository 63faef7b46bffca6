import { deltaHedge, type DeltaHedgeResult } from "./delta-hedge.js";
import { csvOf } from "../../io/writers/csv.js";
import { NODE } from "../../node/platform.js";
import { profitTable } from "./tables.js";
import { fixed } from "../../math/figure-text.js";
import type { Args } from "../../flags/args.js";
import type { Output } from "../../flags/command.js";
import { engineOptionsOf } from "../../flags/inputs.js";
import { engineText, paragraphs } from "../../present/terminal.js";

function runsText(result: DeltaHedgeResult): string {
  const { premiumBp, volBp, order } = result;
  return paragraphs(
    profitTable(result),
    `The seller's profit, in bp of the annuity, on a premium of ${fixed(premiumBp)} at a volatility of ${volBp}.`,
    order !== undefined && `The deviation falls as the rehedges to the power ${fixed(order)}.`,
    engineText(result),
  );
}

export async function run(args: Args): Promise<Output<DeltaHedgeResult>> {
  const terms = { expiry: args.text("expiry"), offset: args.number("offset-bp"), vol: args.number("vol-bp") };
  const trials = { hedgeVols: args.numbers("hedge-vol-bp"), rehedges: args.numbers("rehedges") };
  const result = await deltaHedge({ ...terms, ...trials, ...engineOptionsOf(args) }, NODE);
  return { result, csv: () => csvOf(result.runs), text: () => runsText(result) };
}
