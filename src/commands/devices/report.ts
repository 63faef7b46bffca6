/** The commands whose result is a table and no more. */
import type { DevicesResult } from "./devices.js";
import type { WorkerResult } from "../worker/worker.js";
import { backendTable, checkTable } from "./tables.js";
import { fixed } from "../../math/figure-text.js";
import { tableOf } from "../../present/table.js";
import { headlines, htmlTable, note, section, type Body } from "../../present/page/blocks.js";

export const devicesBody = (result: DevicesResult): Body => ({
  title: "Back ends",
  content: [
    headlines(["Picked by auto", result.auto], result.checks && ["Checks", result.passed ? "all passed" : "FAILED"]),
    section("On this machine", htmlTable(backendTable(result))),
    result.checks && section("Against the reference back end", htmlTable(checkTable(result))),
  ],
});

export const workerBody = ({ name, backends, tasks, trades }: WorkerResult): Body => ({
  title: "A worker's run",
  content: [
    headlines(["Worker", name, backends.join(", ")], ["Tasks", fixed(tasks, 0)], ["Trades valued", fixed(trades, 0)]),
  ],
});

export const initBody = ({ files }: { readonly files: readonly string[] }): Body => ({
  title: "Template files",
  content: [
    [
      htmlTable(tableOf(files, [["file written", (file) => file]])),
      note("Their figures are illustrative: put in your own."),
    ],
  ],
});

export const syntheticLoansBody = ({
  prepayment,
  count,
  months,
}: {
  readonly prepayment: string;
  readonly count: number;
  readonly months: number;
}): Body => ({
  title: "Synthetic loan records",
  content: [
    headlines(
      ["Records", fixed(count * months, 0)],
      ["Loans in each month", fixed(count, 0)],
      ["Months", fixed(months, 0)],
    ),
    note(`The borrowers are made up, and follow ${prepayment}.`),
  ],
});
