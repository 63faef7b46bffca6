import { devices, type DevicesResult } from "../../commands/devices.js";
import { csvOf } from "../../io/write-csv.js";
import { NODE } from "../../node/platform.js";
import type { Output } from "../command.js";
import { paragraphs, table } from "../terminal.js";

export async function run(): Promise<Output<DevicesResult>> {
  const result = await devices(NODE);
  return {
    result,
    csv: () => csvOf(result.backends),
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
      ),
  };
}
