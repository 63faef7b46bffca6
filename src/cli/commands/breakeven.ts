import { breakeven, type BreakevenResult } from "../../commands/breakeven.js";
import { readHistory } from "../../io/read-history.js";
import { csvOf } from "../../io/write-csv.js";
import { NODE } from "../../node/platform.js";
import type { Args } from "../args.js";
import type { Output } from "../command.js";
import { readOptionsOf } from "../inputs.js";
import { fixed, paragraphs, table, type Column } from "../terminal.js";

function surfaceText({ vols, from, to, days, backend }: BreakevenResult): string {
  const rows = vols.filter(({ offsetBp }) => offsetBp === 0);
  const strikes = [...new Set(vols.map(({ offsetBp }) => offsetBp))].map((offset): Column<(typeof rows)[number]> => [
    offset === 0 ? "ATM" : `${offset > 0 ? "+" : ""}${offset}`,
    (row) => fixed(vols.find(({ expiry, offsetBp }) => expiry === row.expiry && offsetBp === offset)?.normalVolBp, 1),
  ]);
  return paragraphs(
    table(rows, [
      ["swaption", ({ expiry, tenor }) => `${expiry}x${tenor}`],
      ...strikes,
      ["ATM spread", ({ spreadBp }) => fixed(spreadBp, 1)],
      ["ATM latest", ({ latestBp }) => fixed(latestBp, 1)],
      ["independent windows", ({ independentWindows }) => String(independentWindows)],
    ]),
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
