/** The files that record their run: a report and a workbook. It is loaded only when one is asked for. */
import { createHash } from "node:crypto";
import { report, type ReportOptions } from "../commands/report.js";
import { Args } from "../flags/args.js";
import type { Output } from "../flags/command.js";
import { byteChunks } from "../io/formats/bytes.js";
import { modelFilesRead } from "../io/readers/model-file.js";
import { resultTables } from "../io/writers/result-tables.js";
import { rowTable } from "../io/writers/table.js";
import { LIMITS } from "../limits.js";
import { commandWords, runSettings, type InputFile, type RunRecord } from "../present/run-record.js";
import type { NamedCommand } from "./parse.js";

async function describeFile(name: string): Promise<InputFile> {
  const hash = createHash("sha256");
  let bytes = 0;
  for await (const chunk of byteChunks(name, Infinity)) {
    hash.update(chunk);
    bytes += chunk.length;
  }
  return { name, bytes, sha256: hash.digest("hex") };
}

async function recordOf({ argv, args, inputs }: Run): Promise<Required<RunRecord>> {
  const files: InputFile[] = [];
  for (const name of new Set([...inputs, ...modelFilesRead])) files.push(await describeFile(name));
  return { commandLine: ["ratepath", ...argv], flags: args.given, inputs: files };
}

export async function reportOf(run: Run): Promise<string> {
  const { command, output } = run;
  const result = { ...output.result, ...output.reported };
  return report({
    command: command.name,
    result,
    run: await recordOf(run),
    title: run.args.text("title"),
  } as unknown as ReportOptions);
}

export async function* workbookOf(run: Run): AsyncGenerator<Uint8Array> {
  const { output } = run;
  const { warnings = [] } = output.result;
  const { commandLine, flags, inputs } = await recordOf(run);
  const record = [
    ["Command", commandWords(commandLine).join(" ")],
    ...runSettings(output.result, flags),
    ...inputs.map(({ name, sha256 }) => [`SHA-256 of ${name}`, sha256]),
    ...warnings.map((warning) => ["Warning", warning.slice(0, LIMITS.cellCharacters)]),
  ];
  const { xlsxOf } = await import("../io/writers/xlsx.js");
  yield* xlsxOf([...resultTables(output.result, output.table()), rowTable("run", ["setting", "value"], record)]);
}

export interface Run {
  readonly command: NamedCommand;
  readonly argv: readonly string[];
  readonly args: Args;
  readonly inputs: readonly string[];
  readonly output: Output;
}
