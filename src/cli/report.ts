/** `--report`. It is loaded only when asked for. */
import { createHash } from "node:crypto";
import { report, type ReportOptions } from "../commands/report.js";
import type { Args } from "../flags/args.js";
import type { Output } from "../flags/command.js";
import { byteChunks } from "../io/formats/bytes.js";
import { modelFilesRead } from "../io/readers/model-file.js";
import { writeWhole } from "../io/writers/file.js";
import type { InputFile } from "../present/page/record.js";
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

interface Run {
  readonly command: NamedCommand;
  readonly argv: readonly string[];
  readonly args: Args;
  readonly inputs: readonly string[];
  readonly output: Output;
  /** All that standard error was warned of, the readers' warnings too. */
  readonly warnings: readonly string[];
}

export async function writeReport(path: string, { command, argv, args, inputs, output, warnings }: Run): Promise<void> {
  const files: InputFile[] = [];
  for (const name of new Set([...inputs, ...modelFilesRead])) files.push(await describeFile(name));
  const options = {
    command: command.name,
    result: { ...output.result, ...output.reported, warnings },
    run: { commandLine: ["ratepath", ...argv], flags: args.given, inputs: files },
  };
  await writeWhole(path, [await report(options as unknown as ReportOptions)]);
}
