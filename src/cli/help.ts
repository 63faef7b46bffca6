/** The text of `--help`. It is apart from parsing because yargs takes longer to load than a small valuation. */
import yargs from "yargs/yargs";
import { VERSION } from "../version.js";
import { COMMANDS } from "../commands/table.js";
import type { Command } from "../flags/command.js";
import { OUTPUT_FLAGS } from "../flags/flags.js";

/** A command's flags, or without one the list of commands. */
export function usageOf(command?: Command): Promise<string> {
  const parser = yargs(command ? [command.name] : [])
    .scriptName("ratepath")
    .usage("$0 <command> [flags]\n\nValues interest-rate options and prepayable mortgages by GPU Monte Carlo.")
    .detectLocale(false)
    .version(VERSION)
    .alias("help", "h")
    .wrap(Math.min(120, process.stdout.columns ?? 120));
  for (const { name, summary, flags } of COMMANDS) {
    parser.command(name, summary, (builder) => {
      for (const [heading, group] of Object.entries({ ...flags, Output: OUTPUT_FLAGS })) {
        for (const [flag, { describe, kind }] of Object.entries(group)) {
          builder.option(flag, { describe, group: `${heading}:`, type: kind === "switch" ? "boolean" : "string" });
        }
      }
    });
  }
  return parser.getHelp();
}

/** yargs would wrap these in a column, where they could not be copied. */
function examplesOf(command?: Command): string {
  if (!command) return "Start with ratepath revalue --example, or ratepath init. Each command has a --help of its own.";
  const lines = command.examples.map(([text, purpose]) =>
    `\n  # ${purpose}\n  ratepath ${command.name} ${text}`.trimEnd(),
  );
  return `Examples:${lines.join("")}`;
}

export const helpOf = async (command?: Command): Promise<string> =>
  `${await usageOf(command)}\n\n${examplesOf(command)}`;
