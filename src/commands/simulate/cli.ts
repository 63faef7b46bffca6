import { simulate, type SimulateResult } from "./simulate.js";
import { csvLine } from "../../io/writers/csv.js";
import type { Text } from "../../io/writers/file.js";
import { NODE } from "../../node/platform.js";
import { pathTable } from "./tables.js";
import type { Args } from "../../flags/args.js";
import type { Output } from "../../flags/command.js";
import { engineOptionsOf, expectSimulation, modelOptionsOf } from "../../flags/inputs.js";
import { engineText, paragraphs } from "../../present/terminal.js";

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

export async function run(args: Args): Promise<Output<SimulateResult>> {
  expectSimulation(args);
  const horizon = args.required("horizon", "how far to simulate, such as 10Y");
  const options = {
    horizon,
    maturity: args.text("maturity"),
    ...engineOptionsOf(args),
    ...(await modelOptionsOf(args)),
  };
  const result = await simulate(options, NODE);
  return { result, csv: () => pathsCsv(result), text: () => summary(result) };
}
