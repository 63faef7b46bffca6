import { InputError } from "../errors.js";
import type { Command } from "../flags/command.js";
import { plainKeys, UnknownKeys, type Shape } from "../options/unknown-keys.js";
import type { RunRecord } from "../present/run-record.js";
import type { Warned } from "./input-warnings.js";
import type { CommandName } from "./table.js";
import { COMMAND_NAMES, COMMANDS, isCommand } from "./table.js";

type Reported<Name extends CommandName> =
  Awaited<ReturnType<(typeof COMMANDS)[Name]>>["command"] extends Command<infer Result> ? Result : never;

/** A command's name with its result, and what the page should record of the run. */
export type ReportOptions = {
  [Name in CommandName]: {
    readonly command: Name;
    readonly result: Reported<Name>;
    readonly run?: RunRecord;
    readonly title?: string;
  };
}[CommandName];

const REPORT_SHAPE: Shape = {
  what: "the options of report",
  keys: plainKeys("command", "result", "run", "title"),
  inner: { run: { what: "the record of the run", keys: plainKeys("commandLine", "flags", "inputs") } },
};

/**
 * The date and the currency for a page's heading, from the result or else from the flags. Conventions such as usd-sofr
 * name their currency.
 */
function headingOf(result: object, { flags = {} }: RunRecord): { date?: string; currency?: string } {
  const { date, currency } = { ...flags, ...result } as Record<string, unknown>;
  const named = currency ?? /^(?!plain)\w{3}(?=-)/i.exec(String(flags.conventions))?.[0];
  return { date: typeof date === "string" ? date : undefined, currency: named?.toString().toUpperCase() };
}

/** A command's result as one self-contained HTML page. The plotting packages load at the first call. */
export async function report(options: ReportOptions): Promise<string> {
  const { command: name, result, run = {} } = options;
  const unknown = new UnknownKeys();
  unknown.note(REPORT_SHAPE, options);
  const warnings = [...((result as Partial<Warned>)?.warnings ?? []), ...unknown.warnings()];
  if (!isCommand(name))
    throw new InputError(`a report's command: expected one of ${COMMAND_NAMES.join(", ")}, found "${name}"`);
  const { command }: { command: Command } = await COMMANDS[name]();
  const [{ body }, { page }] = await Promise.all([command.report(), import("../present/page/page.js")]);
  const { date, currency } = headingOf(result, run);
  const { title, content } = body({ ...result, currency } as never);
  const heading = {
    title: options.title ?? title,
    details: [options.title && title, date, currency && `in ${currency}`],
  };
  return page(name, heading, content, { ...result, warnings }, run);
}
