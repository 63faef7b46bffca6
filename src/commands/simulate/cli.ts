import type { Args } from "../../flags/args.js";
import type { Command, Output } from "../../flags/command.js";
import { PRICING_HEADINGS } from "../../flags/flags.js";
import { marketOf } from "../../flags/inputs.js";
import { csvLine } from "../../io/writers/csv.js";
import type { Text } from "../../io/writers/file.js";
import { NODE } from "../../node/platform.js";
import { engineText, paragraphs } from "../../present/terminal.js";
import { PATH_ENGINE_OPTIONS, PATH_OPTIONS, SIMULATE_OPTIONS } from "./options.js";
import { simulate, type SimulateResult } from "./simulate.js";
import { pathTable } from "./tables.js";

function* pathsCsv({ rate, times, paths }: SimulateResult): Text {
  yield csvLine(["path", "time", rate.replace(" ", "_"), "deflator"]);
  for (const [path, { rates, deflators }] of paths.entries()) {
    yield times.map((time, i) => csvLine([path + 1, time, rates[i], deflators[i]])).join("");
  }
}

function summary(result: SimulateResult): string {
  const engine = engineText({ ...result, paths: result.paths.length });
  return paragraphs(pathTable(result), `${result.model}, ${engine}. --out or --json gives the paths themselves.`);
}

async function run(args: Args): Promise<Output<SimulateResult>> {
  const result = await simulate({ ...args.options(SIMULATE_OPTIONS), market: await marketOf(args) }, NODE);
  return { result, csv: () => pathsCsv(result), text: () => summary(result) };
}

export const command: Command<SimulateResult> = {
  summary: "Write paths of the short rate and the deflator",
  examples: [["--curve curve.csv --sigma 0.01 --horizon 10Y --paths 1000 --out paths.csv", "Monthly paths"]],
  options: { ...PRICING_HEADINGS, Engine: PATH_ENGINE_OPTIONS, Paths: PATH_OPTIONS },
  run,
  report: () => import("./report.js"),
};
