import type { Args } from "../../flags/args.js";
import type { Command, Output } from "../../flags/command.js";
import { recordTable } from "../../io/writers/table.js";
import { NODE } from "../../node/platform.js";
import { paragraphs } from "../../present/terminal.js";
import { devices, type DevicesResult } from "./devices.js";
import { DEVICES_OPTIONS } from "./options.js";
import { backendTable, cardTable, checkTable, speedTable } from "./tables.js";

async function run(args: Args): Promise<Output<DevicesResult>> {
  const options = args.options(DEVICES_OPTIONS);
  const result = await devices(options, NODE);
  return {
    result,
    failed: result.passed === false,
    table: () => recordTable(result.checks ? "checks" : "backends", result.checks ?? result.backends),
    text: () =>
      paragraphs(
        backendTable(result),
        cardTable(result),
        `auto picks ${result.auto} for a large simulation.`,
        result.kernels && `Wrote ${result.kernels.length} kernels to ${options.writeKernels}.`,
        checkTable(result),
        speedTable(result),
      ),
  };
}

export const command: Command<DevicesResult> = {
  summary: "List the back ends, and why any cannot run",
  examples: [
    ["", "See what this machine has"],
    ["--check", "Prove that each back end gives the reference's values"],
    ["--backend cuda --write-kernels kernels", "Write the CUDA C that --check would run"],
  ],
  options: { Check: DEVICES_OPTIONS },
  run,
  report: () => import("./report.js"),
};
