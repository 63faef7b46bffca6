import { breakeven, type BreakevenResult } from "./breakeven.js";
import { readHistory } from "../../io/readers/history.js";
import { csvOf } from "../../io/writers/csv.js";
import { NODE } from "../../node/platform.js";
import { surfaceTable } from "./tables.js";
import { fixed } from "../../math/figure-text.js";
import type { Args } from "../../flags/args.js";
import type { Output } from "../../flags/command.js";
import { readOptionsOf } from "../../flags/inputs.js";
import { paragraphs } from "../../present/terminal.js";

function surfaceText({ vols, from, to, days, backend }: BreakevenResult): string {
  return paragraphs(
    surfaceTable(vols),
    `Normal volatilities in bp, from ${fixed(days, 0)} days, ${from} to ${to}; back end ${backend}.`,
  );
}

export async function run(args: Args): Promise<Output<BreakevenResult>> {
  const history = await readHistory(args.required("history", "a file of daily par rates"), readOptionsOf(args));
  const result = await breakeven(
    { history, maturity: args.text("maturity"), windows: args.number("windows"), backend: args.word("backend") },
    NODE,
  );
  const quotes = result.vols.map(({ expiry, tenor, offsetBp, normalVolBp }) => ({
    expiry,
    tenor,
    offsetBp,
    normalVolBp,
  }));
  return { result, csv: () => csvOf(quotes), text: () => surfaceText(result) };
}
