import { csvOf } from "../../io/writers/csv.js";
import type { Args } from "../../flags/args.js";
import type { Output } from "../../flags/command.js";
import { init, type InitResult } from "./init.node.js";
import { paragraphs, printable } from "../../present/terminal.js";

export async function run(args: Args): Promise<Output<InitResult>> {
  const dir = args.text("dir");
  const result = await init({ dir });
  return {
    result,
    csv: () => csvOf(result.files.map((file) => ({ file }))),
    text: () =>
      paragraphs(
        printable(`Wrote ${result.files.join(", ")}. Their figures are illustrative: put in your own.`),
        `To value them${dir === undefined ? "" : ", in that folder"}:`,
        "  ratepath revalue --portfolio portfolio.csv --curve curve.csv --vols vols.csv --scenarios scenarios.csv",
      ),
  };
}
