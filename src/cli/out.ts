/** `--out` and `--report`: the checks before the work, and the writing after it. */
import { InputError } from "../errors.js";
import { Args } from "../flags/args.js";
import type { Output } from "../flags/command.js";
import { marketFlags, namesFile, portfolioFiles } from "../flags/inputs.js";
import { outFormat, type OutFormat } from "../flags/out.js";
import { modelFilesRead } from "../io/readers/model-file.js";
import { csvOf } from "../io/writers/csv.js";
import { checkWritable, isSameFile, writeWhole } from "../io/writers/file.js";
import { RESULT_FORMAT } from "../version.js";
import { flagsOf, type NamedCommand } from "./parse.js";
import type { Run } from "./record.js";

export function* jsonOf({ result, trades }: Output): Generator<string | Uint8Array> {
  const document = JSON.stringify({ version: RESULT_FORMAT, ...result, ...(trades && { trades: undefined }) });
  if (!trades) return yield `${document}\n`;
  yield `${document.slice(0, -1)},"trades":[`;
  yield* trades;
  yield "]}\n";
}

/** The files that a run's flags name for reading. */
export const inputsOf = (command: NamedCommand, args: Args): string[] =>
  [args, ...Object.values(args.configs)]
    .flatMap((own) => [own, ...marketFlags(own).map(([, given]) => new Args(given))])
    .flatMap((own) => filesIn(command, own));

const filesIn = (command: NamedCommand, args: Args): string[] =>
  Object.entries(flagsOf(command)).flatMap(([flag, { syntax, list }]) => {
    if (flag === "portfolio") return portfolioFiles(args).flatMap(({ file, lookup = [] }) => [file, lookup].flat());
    if (syntax === "file" && list) return args.texts(flag);
    const value = syntax === "file" && args.text(flag);
    return namesFile(flag, value) ? value : [];
  });

export function checkOutputs(args: Args, inputs: readonly string[]): void {
  const [out, report] = [args.text("out"), args.text("report")];
  if (outFormat(args)) checkWritable(out!, inputs);
  if (report === undefined) return;
  if (!/\.html?$/i.test(report))
    throw new InputError(`--report: expected a name that ends in .html, found "${report}"`);
  checkWritable(report, inputs);
  if (out !== undefined && isSameFile(out, report))
    throw new InputError("--report and --out lead to the same file: give each its own");
}

const CONTENTS: Readonly<Record<OutFormat, (run: Run) => Promise<Parameters<typeof writeWhole>[1]>>> = {
  json: async ({ output }) => output.jsonFile?.(output.result.warnings ?? []) ?? jsonOf(output),
  csv: async ({ output }) => output.csv?.() ?? csvOf(output.table()),
  parquet: async ({ output }) => (await import("../io/writers/parquet.js")).parquetOf(output.table()),
  xlsx: async (run) => (await import("./record.js")).workbookOf(run),
};

/** Whether the file of `--out` holds the whole result, and not only its main table. */
export const holdsWholeResult = (args: Args): boolean => outFormat(args) === "json" || outFormat(args) === "xlsx";

export async function writeOut(run: Run): Promise<void> {
  const out = run.args.text("out");
  if (out === undefined) return;
  // Which model files are inputs is known only once the portfolio has been read.
  checkWritable(out, [...modelFilesRead]);
  await writeWhole(out, await CONTENTS[outFormat(run.args)!](run));
}

export async function writeReport(run: Run): Promise<void> {
  const report = run.args.text("report");
  if (report !== undefined) await writeWhole(report, [await (await import("./record.js")).reportOf(run)]);
}
