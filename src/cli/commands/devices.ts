import { devices, type DevicesResult } from "../../commands/devices.js";
import { csvOf } from "../../io/write-csv.js";
import { NODE } from "../../node/platform.js";
import { backendTable, checkTable } from "../../tables/devices.js";
import type { Args } from "../args.js";
import type { Output } from "../command.js";
import { paragraphs } from "../terminal.js";

export async function run(args: Args): Promise<Output<DevicesResult>> {
  const result = await devices({ check: args.switch("check"), backend: args.word("backend") }, NODE);
  return {
    result,
    failed: result.passed === false,
    csv: () => csvOf(result.checks ?? result.backends),
    text: () => paragraphs(backendTable(result), `auto picks ${result.auto}.`, checkTable(result)),
  };
}
