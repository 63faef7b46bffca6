#!/usr/bin/env node
import { once } from "node:events";
import { startStopwatch, type Stopwatch, type Timing } from "../engine/timing.js";
import { InputError } from "../errors.js";
import type { Output } from "../flags/command.js";
import type { Text } from "../io/writers/file.js";
import { writeOutput } from "../io/writers/standard-output.js";
import { processorSeconds } from "../node/processor-time.js";
import { clearProgress, printable } from "../present/terminal.js";
import { VERSION } from "../version.js";
import { holdsWholeResult, jsonOf, writeOut, writeReport } from "./out.js";
import { parse, type Request } from "./parse.js";
import type { Run } from "./record.js";
import { runCommand } from "./run.js";
import { watchForSignals } from "./signals.js";
import { withoutPassword } from "../present/run-record.js";

const unusedText = ({ result: { unused } }: Output): string =>
  unused ? `Not used in this run: ${unused.join(", ")}\n` : "";

const timingText = ({ kernelSeconds, hostSeconds }: Timing): string =>
  `kernels ${kernelSeconds.toFixed(1)} s, host ${hostSeconds.toFixed(1)} s\n`;

const withTiming = (run: Run, stopwatch: Stopwatch | undefined): Run =>
  stopwatch ? { ...run, output: { ...run.output, result: { ...run.output.result, timing: stopwatch.read() } } } : run;

async function print(text: Text): Promise<void> {
  for (const part of text) if (!writeOutput(part)) await once(process.stdout, "drain");
}

async function printHelp(request: Request): Promise<void> {
  if (request.kind === "version") return print([`${VERSION}\n`]);
  const { helpOf, usageOf } = await import("./help.js");
  if (request.kind === "help") return print([`${await helpOf(request.command)}\n`]);
  process.stderr.write(`${await usageOf()}\n`);
  throw new InputError("give a command, such as: ratepath revalue --example");
}

async function main(): Promise<void> {
  const argv = process.argv.slice(2);
  const request = await parse(argv);
  if (request.kind !== "run") return printHelp(request);
  const { command, args } = request;
  await watchForSignals(command, args);
  const stopwatch = args.switch("timing") ? startStopwatch({ processorSeconds }, true) : undefined;
  let run = withTiming(await runCommand(request, argv), stopwatch);
  await writeOut(run);
  // The timing is read again to include the writing, unless the file that was written holds the first reading.
  if (!holdsWholeResult(args)) run = withTiming(run, stopwatch);
  const { output } = run;
  if (output.result.timing) process.stderr.write(timingText(output.result.timing));
  try {
    await writeReport(run);
  } finally {
    // A report that cannot be written does not cost the result.
    await print(args.switch("json") ? jsonOf(output) : [`${output.text()}\n${unusedText(output)}`]);
  }
  if (output.failed) process.exitCode = 1;
}

function fail(error: unknown): void {
  clearProgress();
  const message = error instanceof Error ? (process.env.RATEPATH_DEBUG && error.stack) || error.message : String(error);
  // A mistyped command line may be quoted back, and a URL in it may hold a password.
  const lines = printable(message.replace(/rediss?:\/\/\S*?(?="?(\s|$))/gi, withoutPassword))
    .split("\n")
    .map((line) => `ratepath: ${line}\n`);
  // Threads and connections may still be open, so the process is ended once the message is out.
  process.stderr.write(lines.join(""), () => process.exit(error instanceof InputError ? 2 : 1));
}

// A reader that has had enough, such as `head`, is no failure.
process.stdout.on("error", (error: NodeJS.ErrnoException) => (error.code === "EPIPE" ? process.exit(0) : fail(error)));
process.on("uncaughtException", fail);
main().catch(fail);
