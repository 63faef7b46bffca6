import { devices, type DevicesResult } from "./devices.js";
import { csvOf } from "../../io/writers/csv.js";
import { NODE } from "../../node/platform.js";
import { backendTable, checkTable } from "./tables.js";
import type { Args } from "../../flags/args.js";
import type { Output } from "../../flags/command.js";
import { paragraphs } from "../../present/terminal.js";

export async function run(args: Args): Promise<Output<DevicesResult>> {
  const result = await devices({ check: args.switch("check"), backend: args.word("backend") }, NODE);
  return {
    result,
    failed: result.passed === false,
    csv: () => csvOf(result.checks ?? result.backends),
    text: () => paragraphs(backendTable(result), `auto picks ${result.auto}.`, checkTable(result)),
  };
}
