import { InputError } from "../errors.js";
import type { Command } from "../flags/command.js";
import type { RunRecord } from "../present/run-record.js";
import type { CommandName } from "./table.js";
import { COMMAND_NAMES, COMMANDS, isCommand } from "./table.js";

type Reported<Name extends CommandName> =
  Awaited<ReturnType<(typeof COMMANDS)[Name]>>["command"] extends Command<infer Result> ? Result : never;

/** A command's name with its result, and what the page should record of the run. */
export type ReportOptions = {
  [Name in CommandName]: { readonly command: Name; readonly result: Reported<Name>; readonly run?: RunRecord };
}[CommandName];

/** A command's result as one self-contained HTML page. The plotting packages load at the first call. */
export async function report({ command: name, result, run = {} }: ReportOptions): Promise<string> {
  if (!isCommand(name))
    throw new InputError(`a report's command: expected one of ${COMMAND_NAMES.join(", ")}, found "${name}"`);
  const { command }: { command: Command } = await COMMANDS[name]();
  const [{ body }, { page }] = await Promise.all([command.report(), import("../present/page/page.js")]);
  return page(name, body(result as never), result, run);
}
