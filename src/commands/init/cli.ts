import type { Args } from "../../flags/args.js";
import type { Command, Output } from "../../flags/command.js";
import { recordTable } from "../../io/writers/table.js";
import { paragraphs, printable } from "../../present/terminal.js";
import { CONFIG_FILE, init, type InitResult } from "./init.node.js";
import { INIT_OPTIONS } from "./options.js";

async function run(args: Args): Promise<Output<InitResult>> {
  const { dir } = args.options(INIT_OPTIONS);
  const result = await init({ dir });
  return {
    result,
    table: () =>
      recordTable(
        "files",
        result.files.map((file) => ({ file })),
      ),
    text: () =>
      paragraphs(
        printable(`Wrote ${result.files.join(", ")}. Their figures are illustrative: put in your own.`),
        `To value them${dir === undefined ? "" : ", in that folder"}:`,
        "  ratepath revalue --portfolio portfolio.csv --curve curve.csv --vols vols.csv --scenarios scenarios.csv",
        `${CONFIG_FILE} holds those flags, so this does the same:`,
        `  ratepath revalue --config ${CONFIG_FILE}`,
        "For the small bank's flows, and the supervisor's test:",
        "  ratepath cashflows --portfolio bank.csv --curve curve.csv --vols vols.csv\n" +
          "  ratepath irrbb --portfolio bank.csv --curve curve.csv --vols vols.csv --currency USD --tier1 12000000",
      ),
  };
}

export const command: Command<InitResult> = {
  summary: "Write template input files that run as they are",
  examples: [["--dir my-book", "A portfolio, a curve, volatilities, scenarios and a config to edit"]],
  options: { Files: INIT_OPTIONS },
  run,
  report: () => import("./report.js"),
};
