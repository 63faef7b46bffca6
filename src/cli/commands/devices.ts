import { devices, type DevicesResult } from "../../commands/devices.js";
import { csvOf } from "../../io/write-csv.js";
import { NODE } from "../../node/platform.js";
import type { Args } from "../args.js";
import type { Output } from "../command.js";
import { fixed, paragraphs, table } from "../terminal.js";

export async function run(args: Args): Promise<Output<DevicesResult>> {
  const result = await devices({ check: args.switch("check"), backend: args.word("backend") }, NODE);
  return {
    result,
    failed: result.passed === false,
    csv: () => csvOf(result.checks ?? result.backends),
    text: () =>
      paragraphs(
        table(
          result.backends,
          [
            ["back end", ({ name }) => name],
            ["available", ({ available }) => (available ? "yes" : "no")],
            ["detail", ({ detail }) => detail],
          ],
          3,
        ),
        `auto picks ${result.auto}.`,
        result.checks &&
          table(
            result.checks,
            [
              ["back end", ({ backend }) => backend],
              ["model", ({ model }) => model],
              ["check", ({ passed, error }) => (passed ? "passed" : `FAILED${error ? `: ${error}` : ""}`)],
              ["bp from reference", ({ differenceBp }) => fixed(differenceBp, 4)],
            ],
            3,
          ),
      ),
  };
}
