import { ENGINE_OPTIONS } from "../../engine/options.js";
import type { Args } from "../../flags/args.js";
import type { Command, Output } from "../../flags/command.js";
import { recordTable } from "../../io/writers/table.js";
import { fixed } from "../../math/figure-text.js";
import { NODE } from "../../node/platform.js";
import { engineText, paragraphs } from "../../present/terminal.js";
import { deltaHedge, type DeltaHedgeResult } from "./delta-hedge.js";
import { DELTA_HEDGE_OPTIONS, HEDGE_PATH_OPTIONS, HEDGED_OPTIONS } from "./options.js";
import { profitTable } from "./tables.js";

function runsText(result: DeltaHedgeResult): string {
  const { premiumBp, volBp, order } = result;
  return paragraphs(
    profitTable(result),
    `The seller's profit, in bp of the annuity, on a premium of ${fixed(premiumBp)} at a volatility of ${volBp}.`,
    order !== undefined && `The deviation falls as the rehedges to the power ${fixed(order)}.`,
    engineText(result),
  );
}

async function run(args: Args): Promise<Output<DeltaHedgeResult>> {
  const result = await deltaHedge(args.options(DELTA_HEDGE_OPTIONS), NODE);
  return { result, table: () => recordTable("runs", result.runs), text: () => runsText(result) };
}

export const command: Command<DeltaHedgeResult> = {
  summary: "Simulate the profit and loss of delta-hedging a swaption",
  examples: [["--vol-bp 70 --rehedges 52,250 --hedge-vol-bp 50,70,90", "By frequency and by hedging volatility"]],
  options: { Swaption: HEDGED_OPTIONS, Engine: HEDGE_PATH_OPTIONS },
  idle: { threads: ENGINE_OPTIONS.threads },
  run,
  report: () => import("./report.js"),
};
