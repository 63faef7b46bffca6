import { ENGINE_OPTIONS } from "../../engine/options.js";
import type { Args } from "../../flags/args.js";
import type { Command, Output } from "../../flags/command.js";
import { FILES_HEADING } from "../../flags/flags.js";
import { readFlag } from "../../flags/inputs.js";
import { readHistory } from "../../io/readers/history.js";
import { recordTable } from "../../io/writers/table.js";
import { fixed } from "../../math/figure-text.js";
import { NODE } from "../../node/platform.js";
import { paragraphs } from "../../present/terminal.js";
import { breakeven, type BreakevenResult } from "./breakeven.js";
import { BREAKEVEN_OPTIONS, HISTORY_OPTIONS, WINDOW_ENGINE_OPTIONS } from "./options.js";
import { surfaceTable } from "./tables.js";

function surfaceText({ vols, from, to, days, backend }: BreakevenResult): string {
  return paragraphs(
    surfaceTable(vols),
    `Normal volatilities in bp, from ${fixed(days, 0)} days, ${from} to ${to}; back end ${backend}.`,
  );
}

async function run(args: Args): Promise<Output<BreakevenResult>> {
  const history = (await readFlag(args, "history", readHistory))!;
  const result = await breakeven({ ...args.options(BREAKEVEN_OPTIONS), history }, NODE);
  const quotes = result.vols.map(({ expiry, tenor, offsetBp, normalVolBp }) => ({
    expiry,
    tenor,
    offsetBp,
    normalVolBp,
  }));
  return { result, table: () => recordTable("vols", quotes), text: () => surfaceText(result) };
}

export const command: Command<BreakevenResult> = {
  summary: "Imply co-terminal smiles from a history of curves",
  examples: [["--history history.csv --maturity 20Y --out vols.csv", "A vols file for a market with no quotes"]],
  options: { History: HISTORY_OPTIONS, Engine: WINDOW_ENGINE_OPTIONS, ...FILES_HEADING },
  idle: ENGINE_OPTIONS,
  run,
  report: () => import("./report.js"),
};
