import type { Args } from "../../flags/args.js";
import type { Command, Output } from "../../flags/command.js";
import { PRICING_HEADINGS } from "../../flags/flags.js";
import { marketOf } from "../../flags/inputs.js";
import { expectRoom } from "../../flags/out.js";
import type { ResultTable } from "../../io/writers/table.js";
import { checked } from "../../options/declare.js";
import { NODE } from "../../node/platform.js";
import { engineText, paragraphs } from "../../present/terminal.js";
import { PATH_ENGINE_OPTIONS, PATH_OPTIONS, SIMULATE_OPTIONS } from "./options.js";
import { simulate, stepsOf, type SimulateResult } from "./simulate.js";
import { pathTable } from "./tables.js";

const pathRows = ({ rate, times, paths }: SimulateResult): ResultTable => ({
  name: "paths",
  source: paths,
  whole: true,
  columns: ["path", "time", rate.replace(" ", "_"), "deflator"].map((name, i) => ({
    name,
    kind: i === 0 ? "count" : "number",
  })),
  *rows() {
    for (const [path, { rates, deflators }] of paths.entries())
      yield times.map((time, i) => [path + 1, time, rates[i], deflators[i]]);
  },
});

function summary(result: SimulateResult): string {
  const engine = engineText({ ...result, paths: result.paths.length });
  return paragraphs(pathTable(result), `${result.model}, ${engine}. --out or --json gives the paths themselves.`);
}

async function run(args: Args): Promise<Output<SimulateResult>> {
  const grid = checked(PATH_OPTIONS, args.options(PATH_OPTIONS));
  expectRoom(args, grid.paths * (stepsOf(grid) + 1));
  const result = await simulate({ ...args.options(SIMULATE_OPTIONS), market: await marketOf(args) }, NODE);
  return { result, table: () => pathRows(result), text: () => summary(result) };
}

export const command: Command<SimulateResult> = {
  summary: "Write paths of the short rate and the deflator",
  examples: [["--curve curve.csv --sigma 0.01 --horizon 10Y --paths 1000 --out paths.csv", "Monthly paths"]],
  options: { ...PRICING_HEADINGS, Engine: PATH_ENGINE_OPTIONS, Paths: PATH_OPTIONS },
  run,
  report: () => import("./report.js"),
};
