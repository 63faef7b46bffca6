import { existsSync } from "node:fs";
import { dirname, relative, resolve } from "node:path";
import { InputError } from "../../errors.js";
import type { Args } from "../../flags/args.js";
import type { Command, Output } from "../../flags/command.js";
import { FILES_HEADING } from "../../flags/flags.js";
import { layoutFlags, portfolioFiles } from "../../flags/inputs.js";
import { outFormat } from "../../flags/out.js";
import { assignmentTexts } from "../../io/read-options.js";
import { csvLines } from "../../io/writers/csv.js";
import { isSameFile, writeWhole } from "../../io/writers/file.js";
import { recordTable } from "../../io/writers/table.js";
import { file } from "../../options/declare.js";
import { paragraphs, printable, warn } from "../../present/terminal.js";
import { inspect, type InspectResult } from "./inspect.node.js";
import { SUBJECT_OPTIONS, type InspectOptions } from "./options.node.js";
import { columnTable, ledgerNote, ledgerTable } from "./tables.js";

const SHOWN_PROBLEMS = 10;

/** The file with its flags: first those that a config gives it alone. */
function subjectOf(args: Args): InspectOptions {
  const [named, parts, shared] = [args.text("file"), portfolioFiles(args), layoutFlags(args)];
  if (named === undefined && parts.length !== 1)
    throw new InputError("give one file to look at, as in ratepath inspect export.csv");
  const own = named === undefined ? parts[0] : { ...parts.find((part) => isSameFile(part.file, named)), file: named };
  const lists = (["ignoreColumns", "where", "sheet", "lookup"] as const).flatMap((key) =>
    own[key] && shared[key] ? [[key, [own[key], shared[key]].flat()]] : [],
  );
  const [column, set] = (["column", "set"] as const).map((key) =>
    [own[key], shared[key]].flatMap((one) => assignmentTexts(one)),
  );
  return { ...args.options(SUBJECT_OPTIONS), ...shared, ...own, ...Object.fromEntries(lists), column, set };
}

/** Writes the look-up tables beside the config, and returns their names. One that is there may have been filled in. */
async function writeLookups({ lookups }: InspectResult, out: string): Promise<string[]> {
  const names = lookups.map((_, i) => out.replace(/\.json$/i, `-lookup${i > 0 ? `-${i + 1}` : ""}.csv`));
  for (const [i, { columns, rows }] of lookups.entries()) {
    if (existsSync(names[i])) warn(`${names[i]} is there already, and was left as it is`);
    else await writeWhole(names[i], [csvLines([columns, ...rows])]);
  }
  return names;
}

/** A config's paths count from its own folder. */
function configText({ config, input, file }: InspectResult, out: string, drafts: readonly string[]): string {
  const beside = (name: string): string => relative(dirname(resolve(out)), resolve(name));
  const lookup = [(config.lookup as string | string[] | undefined) ?? [], drafts].flat().map(beside);
  return `${JSON.stringify({ ...config, [input]: beside(file), ...(lookup.length > 0 && { lookup }) }, undefined, 2)}\n`;
}

function problemText({ problems }: InspectResult): string | undefined {
  if (problems.length === 0) return undefined;
  const more =
    problems.length > SHOWN_PROBLEMS ? [`and ${problems.length - SHOWN_PROBLEMS} more, which --json lists`] : [];
  return ["A run would stop:", ...problems.slice(0, SHOWN_PROBLEMS), ...more].join("\n  ");
}

async function run(args: Args): Promise<Output<InspectResult>> {
  const result = await inspect(subjectOf(args));
  const out = outFormat(args) === "json" ? args.text("out") : undefined;
  const drafts = out === undefined ? [] : await writeLookups(result, out);
  const toFill = drafts.length > 0 ? ` Fill in ${drafts.join(" and ")}.` : "";
  return {
    result,
    table: () =>
      recordTable(
        "columns",
        result.columns.map((column) => ({ ...column, values: column.values.join(" | ") })),
      ),
    jsonFile: () => [configText(result, out!, drafts)],
    text: () =>
      printable(
        paragraphs(
          columnTable(result),
          result.leftOut.length > 0 && ["Left out:", ...result.leftOut].join("\n  "),
          ledgerTable(result),
          ledgerNote(result),
          problemText(result),
          out !== undefined && `Wrote ${out}, for --config: check its flags.${toFill}`,
        ),
      ),
  };
}

export const command: Command<InspectResult> = {
  summary: "Show how a file would be read, and draft a config for it",
  examples: [
    ["export.csv", "Each column's meaning, the rows left out, and totals to tie to the ledger"],
    ["export.csv --out export.json", "Also write a config, and export-lookup.csv to fill in"],
  ],
  operand: "file",
  options: {
    File: { ...SUBJECT_OPTIONS, portfolio: file()({ help: "The same as --file, as a config has it" }) },
    ...FILES_HEADING,
  },
  run,
  report: () => import("./report.js"),
};
