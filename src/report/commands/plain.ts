/** The commands whose result is a table and no more. */
import type { DevicesResult } from "../../commands/devices.js";
import type { WorkerResult } from "../../commands/worker.js";
import { fixed } from "../../io/figure-text.js";
import { headlines, note, section, table, type Body } from "../blocks.js";

export const devicesBody = ({ auto, backends, checks, passed }: DevicesResult): Body => ({
  title: "Back ends",
  content: [
    headlines(["Picked by auto", auto], checks && ["Checks", passed ? "all passed" : "FAILED"]),
    section(
      "On this machine",
      table(
        backends,
        [
          ["Back end", ({ name }) => name],
          ["Available", ({ available }) => (available ? "yes" : "no")],
          ["Detail", ({ detail }) => detail],
        ],
        3,
      ),
    ),
    checks &&
      section(
        "Against the reference back end",
        table(
          checks,
          [
            ["Back end", ({ backend }) => backend],
            ["Model", ({ model }) => model],
            ["Check", (check) => (check.passed ? "passed" : `FAILED${check.error ? `: ${check.error}` : ""}`)],
            ["Difference (bp of notional)", ({ differenceBp }) => fixed(differenceBp, 4)],
          ],
          3,
        ),
      ),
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
    [table(files, [["File written", (file) => file]]), note("Their figures are illustrative: put in your own.")],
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
