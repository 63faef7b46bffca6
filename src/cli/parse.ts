import parser, { type Arguments } from "yargs-parser";
import type { CommandName } from "../commands/table.js";
import { COMMAND_NAMES, COMMANDS, isCommand } from "../commands/table.js";
import { InputError } from "../errors.js";
import { Args, byFlag, switchValue } from "../flags/args.js";
import type { Command } from "../flags/command.js";
import { COMMON_HEADINGS } from "../flags/flags.js";
import type { Declarations } from "../options/declare.js";
import { nearest } from "../options/spelling.js";

export const flagsOf = (command: Command): Declarations =>
  byFlag(...Object.values(COMMON_HEADINGS), ...Object.values(command.options));

function suggestion(typed: string, known: readonly string[], prefix: string): string {
  const word = typed.slice(0, 40).toLowerCase();
  const withUnit = known.find((flag) => flag === `${word}-pct` || flag === `${word}-bp`);
  const meant = withUnit ?? nearest(word, known, Math.max(2, word.length / 3));
  return meant ? `. Did you mean ${prefix}${meant}?` : ": --help lists them";
}

/** Spells `--flag=yes` and its like as true or false, since the parser would take any value but `true` for off. */
function plainSwitch(word: string, switches: readonly string[]): string {
  const [, not, flag, value] = /^--(no-)?([^=]+)=(.*)$/s.exec(word) ?? [];
  if (!switches.includes(flag)) return word;
  return `--${flag}=${switchValue(`--${not ?? ""}${flag}`, value) === !not}`;
}

function split(argv: readonly string[], flags: Declarations): Arguments {
  const names = Object.keys(flags);
  const valued = names.filter((flag) => flags[flag].syntax !== "switch");
  const switches = ["help", "version", ...names.filter((flag) => !valued.includes(flag))];
  const words = argv.map((word) => plainSwitch(word, switches));
  const { argv: given, error } = parser.detailed(words, {
    alias: { help: "h" },
    boolean: switches,
    string: valued,
    // Without this, a value such as -1e-8 would be taken for more flags.
    narg: Object.fromEntries(valued.map((flag) => [flag, 1])),
    configuration: { "camel-case-expansion": false, "dot-notation": false, "parse-numbers": false },
  });
  if (error && !given.help)
    throw new InputError(error.message.replace(/^Not enough arguments following: (.*)/, "--$1 needs a value"));
  return given;
}

export interface NamedCommand extends Command {
  readonly name: CommandName;
}

export const loadCommand = async (name: CommandName): Promise<NamedCommand> => ({
  ...(await COMMANDS[name]()).command,
  name,
});

async function isOfAnyCommand(flag: string): Promise<boolean> {
  const commands = await Promise.all(COMMAND_NAMES.map(loadCommand));
  return commands.some((command) => Object.hasOwn(flagsOf(command), flag));
}

export interface RunRequest {
  readonly kind: "run";
  readonly command: NamedCommand;
  readonly args: Args;
  /** The flags that the command has no use for. */
  readonly idle: readonly string[];
  /** The warnings from reading the config files. */
  readonly warnings: readonly string[];
}

export type Request =
  RunRequest | { readonly kind: "help"; readonly command?: NamedCommand } | { readonly kind: "version" | "nothing" };

export async function parse(argv: readonly string[]): Promise<Request> {
  const name = split(argv, {})._.find((word) => word !== "help");
  const command = isCommand(name) ? await loadCommand(name) : undefined;
  const idleFlags = byFlag(command?.idle ?? {});
  const accepted = command ? { ...idleFlags, ...flagsOf(command) } : {};
  const { _: words, ...line } = split(argv, accepted);
  if (line.help || words.includes("help")) return { kind: "help", command };
  if (line.version) return { kind: "version" };
  if (name === undefined) return { kind: "nothing" };
  if (!command) throw new InputError(`there is no command ${name}${suggestion(String(name), COMMAND_NAMES, "")}`);

  const known = Object.keys(flagsOf(command));
  const refusal = (flag: string): string => `${command.name} has no flag --${flag}${suggestion(flag, known, "--")}`;
  const unknown = Object.keys(line).find((flag) => !Object.hasOwn(accepted, flag));
  if (unknown !== undefined) throw new InputError(refusal(unknown));
  const { operand } = command;
  if (operand && words.length > 1 && !(operand in line)) line[operand] = String(words.splice(1, 1)[0]);
  if (words.length > 1)
    throw new InputError(`"${words[1]}" follows no flag: ratepath ${command.name} --help lists them`);
  const warnings: string[] = [];
  const idle = new Set<string>();
  /**
   * Merges `flags` over those of the config `file`, if there is one. It returns the flags that the command uses, and
   * adds the others to `idle`.
   */
  async function under(flags: Args["given"], file: string | undefined): Promise<Args["given"]> {
    let given = flags;
    if (file !== undefined) {
      const { overridden, readConfig } = await import("./config.js");
      given = overridden(await readConfig(file, { known: accepted, isOfAnyCommand, refusal }, warnings), flags);
    }
    for (const flag of Object.keys(given)) if (!known.includes(flag)) idle.add(flag);
    return Object.fromEntries(known.flatMap((flag) => (flag in given ? [[flag, given[flag]]] : [])));
  }
  const given = await under(line, new Args(line).text("config"));
  const configs: Record<string, Args> = {};
  for (const flag of command.configs ?? [])
    configs[flag] = new Args(await under(given, new Args(given).required(flag, "a config file")));
  return { kind: "run", command, args: new Args(given, configs), idle: [...idle], warnings };
}
