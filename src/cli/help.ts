/** The text of `--help`. It is apart from parsing because yargs takes longer to load than a small valuation. */
import yargs from "yargs/yargs";
import { COMMAND_NAMES } from "../commands/table.js";
import { byFlag } from "../flags/args.js";
import { COMMON_HEADINGS } from "../flags/flags.js";
import { VERSION } from "../version.js";
import type { NamedCommand } from "./parse.js";
import { loadCommand } from "./parse.js";

/** A command's flags, or without one the list of commands. */
export async function usageOf(command?: NamedCommand): Promise<string> {
  const parser = yargs(command ? [command.name] : [])
    .scriptName("ratepath")
    .usage("$0 <command> [flags]\n\nValues interest-rate options and prepayable mortgages by GPU Monte Carlo.")
    .detectLocale(false)
    .version(VERSION)
    .alias("help", "h")
    .wrap(Math.min(120, process.stdout.columns ?? 120));
  for (const { name, summary, options } of command ? [command] : await Promise.all(COMMAND_NAMES.map(loadCommand))) {
    parser.command(name, summary, (builder) => {
      for (const [heading, group] of Object.entries({ ...options, ...COMMON_HEADINGS })) {
        for (const [flag, { help, syntax }] of Object.entries(byFlag(group))) {
          builder.option(flag, {
            describe: help,
            group: `${heading}:`,
            type: syntax === "switch" ? "boolean" : "string",
          });
        }
      }
    });
  }
  return parser.getHelp();
}

/**
 * The examples, which are written here since yargs would wrap them in a column, from where they could not be copied.
 */
function examplesOf(command?: NamedCommand): string {
  if (!command) return "Start with ratepath revalue --example, or ratepath init. Each command has a --help of its own.";
  const lines = command.examples.map(([text, purpose]) =>
    `\n  # ${purpose}\n  ratepath ${command.name} ${text}`.trimEnd(),
  );
  return `Examples:${lines.join("")}`;
}

export const helpOf = async (command?: NamedCommand): Promise<string> =>
  `${await usageOf(command)}\n\n${examplesOf(command)}`;
