import yargs from "yargs/yargs";
import { InputError } from "../errors.js";
import { VERSION } from "../version.js";
import { Args, type Flag, type Flags } from "./args.js";
import { COMMANDS } from "./command-table.js";
import type { Command } from "./command.js";
import { OUTPUT_FLAGS } from "./flags.js";

export const flagsOf = (command: Command): Flags =>
  Object.assign({}, OUTPUT_FLAGS, ...Object.values(command.flags)) as Flags;

/** Without `nargs`, a value such as -1e-8 would be taken for more flags. */
const shapeOf = (kind: Flag["kind"]): { type: "boolean" | "string"; nargs?: number } =>
  kind === "switch" ? { type: "boolean" } : { type: "string", nargs: 1 };

function editDistance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 1; i <= a.length; i++) {
    const above = row;
    row = [i];
    for (let j = 1; j <= b.length; j++)
      row[j] = Math.min(above[j] + 1, row[j - 1] + 1, above[j - 1] + Number(a[i - 1] !== b[j - 1]));
  }
  return row[b.length];
}

function suggestion(typed: string, known: readonly string[], prefix: string): string {
  const word = typed.slice(0, 40).toLowerCase();
  const distance = (name: string): number =>
    word.length > 2 && name.startsWith(word) ? 1.5 : editDistance(word, name);
  const [best] = known.toSorted((a, b) => distance(a) - distance(b));
  return distance(best) <= Math.max(2, word.length / 3) ? `. Did you mean ${prefix}${best}?` : ": --help lists them";
}

/** yargs would wrap these in a column, where they could not be copied. */
function examplesText(command: Command | undefined): string {
  if (!command)
    return "\nStart with ratepath revalue --example, or ratepath init. Each command has a --help of its own.";
  const lines = command.examples.map(([text, purpose]) =>
    `\n  # ${purpose}\n  ratepath ${command.name} ${text}`.trimEnd(),
  );
  return `\nExamples:${lines.join("")}`;
}

/** The command to run, its flags and those that it has no use for; or undefined once help or the version has been printed. */
export function parse(argv: readonly string[]): { command: Command; args: Args; idle: string[] } | undefined {
  const parser = yargs([...argv])
    .scriptName("ratepath")
    .usage("$0 <command> [flags]\n\nValues interest-rate options and prepayable mortgages by GPU Monte Carlo.")
    .parserConfiguration({ "camel-case-expansion": false, "dot-notation": false, "parse-numbers": false })
    .detectLocale(false)
    .version(VERSION)
    .alias("help", "h")
    .exitProcess(false)
    .wrap(Math.min(120, process.stdout.columns ?? 120))
    .fail((message, error) => {
      throw error ?? new InputError(message);
    });
  for (const command of COMMANDS) {
    const { name, summary, flags } = command;
    parser.command(name, summary, (builder) => {
      const own = flagsOf(command);
      for (const [flag, { kind }] of Object.entries(command.idle ?? {}))
        if (!(flag in own)) builder.option(flag, { hidden: true, ...shapeOf(kind) });
      for (const [heading, group] of Object.entries({ ...flags, Output: OUTPUT_FLAGS })) {
        for (const [flag, { describe, kind }] of Object.entries(group)) {
          builder.option(flag, { describe, group: `${heading}:`, ...shapeOf(kind) });
        }
      }
    });
  }

  let parsed;
  try {
    parsed = parser.parseSync();
  } catch (error) {
    throw new InputError(
      (error as Error).message.replace(/^Not enough arguments following: (.*)/, "--$1 needs a value"),
    );
  }
  const { _: words, ...given } = parsed;
  if (given.version) return undefined;
  if (given.help || (argv.includes("help") && words.length < argv.length && argv.at(-1) === "help")) {
    console.log(examplesText(COMMANDS.find(({ name }) => name === words[0])));
    return undefined;
  }
  if (words.length === 0) {
    parser.showHelp("error");
    throw new InputError("give a command, such as: ratepath revalue --example");
  }
  const command = COMMANDS.find(({ name }) => name === words[0]);
  if (!command)
    throw new InputError(
      `there is no command ${words[0]}${suggestion(
        String(words[0]),
        COMMANDS.map(({ name }) => name),
        "",
      )}`,
    );
  const known = Object.keys(flagsOf(command));
  const others = Object.keys(given).filter((flag) => flag !== "$0" && !known.includes(flag));
  const unknown = others.find((flag) => !Object.hasOwn(command.idle ?? {}, flag));
  if (unknown !== undefined)
    throw new InputError(`${command.name} has no flag --${unknown}${suggestion(unknown, known, "--")}`);
  if (words.length > 1)
    throw new InputError(`"${words[1]}" follows no flag: ratepath ${command.name} --help lists them`);
  return {
    command,
    idle: others,
    args: new Args(Object.fromEntries(known.flatMap((flag) => (flag in given ? [[flag, given[flag]]] : [])))),
  };
}
