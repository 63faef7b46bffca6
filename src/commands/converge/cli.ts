import { EXAMPLE_BOOK } from "../../book/example.js";
import type { Args } from "../../flags/args.js";
import type { Command, Output } from "../../flags/command.js";
import { exampleFlag, PRICING_HEADINGS } from "../../flags/flags.js";
import { marketOf, tradesOf } from "../../flags/inputs.js";
import { recordTable } from "../../io/writers/table.js";
import { fixed } from "../../math/figure-text.js";
import { NODE } from "../../node/platform.js";
import { paragraphs, progress } from "../../present/terminal.js";
import { converge, type ConvergeResult } from "./converge.js";
import { CONVERGE_OPTIONS, STUDIES, STUDY_ENGINE_OPTIONS, STUDY_OPTIONS } from "./options.js";
import { studyTable } from "./tables.js";

function studiesText({ runs, order, reference, notional, repeats, model }: ConvergeResult): string {
  const tables = STUDIES.map((study) =>
    studyTable(
      study,
      runs.filter((run) => run.study === study),
    ),
  );
  const orders = Object.entries(order).map(([sampler, power]) => `${sampler} ${fixed(power)}`);
  return paragraphs(
    ...tables,
    orders.length > 0 && `Order in the paths, without control variates: ${orders.join(", ")}.`,
    `${model}, ${repeats} seeds a row. Errors are in bp of ${fixed(notional, 0)}, against ${fixed(reference.value)} ± ${fixed(reference.standardError)} by ${reference.methods.join(" and ")}.`,
  );
}

async function run(args: Args): Promise<Output<ConvergeResult>> {
  const market = await marketOf(args);
  const portfolio = await tradesOf(args, market, EXAMPLE_BOOK.filter(({ type }) => type === "bermudan").slice(0, 1));
  const result = await converge(
    { ...args.options(CONVERGE_OPTIONS), market, portfolio, onProgress: progress("runs") },
    NODE,
  );
  return { result, table: () => recordTable("runs", result.runs), text: () => studiesText(result) };
}

export const command: Command<ConvergeResult> = {
  summary: "Measure error and time against paths, steps, basis, sampler and back end",
  examples: [["--portfolio portfolio.csv --curve curve.csv --sigma 0.01", "Every study, on the book's total"]],
  options: {
    Study: { ...STUDY_OPTIONS, ...exampleFlag("the built-in illustrative Bermudan and market") },
    ...PRICING_HEADINGS,
    Engine: STUDY_ENGINE_OPTIONS,
  },
  run,
  report: () => import("./report.js"),
};
