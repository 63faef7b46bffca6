#!/usr/bin/env node
import { once } from "node:events";
import { extname } from "node:path";
import { InputError } from "../errors.js";
import type { Output } from "../flags/command.js";
import { modelFilesRead } from "../io/readers/model-file.js";
import { checkWritable, isSameFile, writeWhole, type Text } from "../io/writers/file.js";
import { clearProgress, printable, warn, warned } from "../present/terminal.js";
import { RESULT_FORMAT, VERSION } from "../version.js";
import { flagsOf, parse, type Request } from "./parse.js";

function* jsonOf({ result, trades }: Output): Generator<string | Uint8Array> {
  const document = JSON.stringify({ version: RESULT_FORMAT, ...result, ...(trades && { trades: undefined }) });
  if (!trades) return yield `${document}\n`;
  yield `${document.slice(0, -1)},"trades":[`;
  yield* trades;
  yield "]}\n";
}

const unusedText = ({ result: { unused } }: Output): string =>
  unused ? `Not used in this run: ${unused.join(", ")}\n` : "";

async function print(text: Text): Promise<void> {
  for (const part of text) if (!process.stdout.write(part)) await once(process.stdout, "drain");
}

/** Without a handler a signal ends the process at once, but says nothing and leaves a half-written draft behind. */
function handleSignals(): void {
  for (const signal of ["SIGINT", "SIGTERM"] as const) {
    process.on(signal, () => {
      // A command that listens too, such as the worker, ends in its own way.
      if (process.listenerCount(signal) > 1) return;
      clearProgress();
      process.stderr.write("ratepath: interrupted: no result was written\n");
      process.exit(signal === "SIGINT" ? 130 : 143);
    });
  }
}

async function explain(request: Request): Promise<void> {
  if (request.kind === "version") return print([`${VERSION}\n`]);
  const { helpOf, usageOf } = await import("./help.js");
  if (request.kind === "help") return print([`${await helpOf(request.command)}\n`]);
  process.stderr.write(`${await usageOf()}\n`);
  throw new InputError("give a command, such as: ratepath revalue --example");
}

async function main(): Promise<void> {
  const argv = process.argv.slice(2);
  const request = await parse(argv);
  if (request.kind !== "run") return explain(request);
  const { command, args, idle } = request;
  for (const flag of idle) warn(`${command.name} does not use --${flag}`);
  const inputs = Object.entries(flagsOf(command)).flatMap(([flag, { syntax }]) =>
    syntax === "file" && !(flag === "scenarios" && args.text(flag)?.toLowerCase() === "irrbb")
      ? (args.text(flag) ?? [])
      : [],
  );
  const out = args.text("out");
  const format = out && extname(out).toLowerCase();
  if (out !== undefined) {
    if (format !== ".json" && format !== ".csv")
      throw new InputError(`--out: expected a name that ends in .json or .csv, found "${out}"`);
    checkWritable(out, inputs);
  }
  const report = args.text("report");
  if (report !== undefined) {
    if (!/\.html?$/i.test(report))
      throw new InputError(`--report: expected a name that ends in .html, found "${report}"`);
    checkWritable(report, inputs);
    if (out !== undefined && isSameFile(out, report))
      throw new InputError("--report and --out lead to the same file: give each its own");
  }

  if (!command.blocking) handleSignals();
  const output = await command.run(args);
  if (command.blocking) handleSignals();
  clearProgress();
  output.result.warnings?.forEach(warn);
  // Which model files are inputs is known only once the portfolio has been read.
  if (out !== undefined) checkWritable(out, [...modelFilesRead]);
  if (out !== undefined)
    await writeWhole(out, format === ".json" ? (output.jsonFile?.() ?? jsonOf(output)) : output.csv());
  try {
    if (report !== undefined) {
      const { writeReport } = await import("./report.js");
      await writeReport(report, { command, argv, args, inputs, output, warnings: [...warned] });
    }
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
  const lines = printable(message.replace(/(rediss?:\/\/)\S*@/gi, "$1***@"))
    .split("\n")
    .map((line) => `ratepath: ${line}\n`);
  // Threads and connections may still be open, so the process is ended once the message is out.
  process.stderr.write(lines.join(""), () => process.exit(error instanceof InputError ? 2 : 1));
}

// A reader that has had enough, such as `head`, is no failure.
process.stdout.on("error", (error: NodeJS.ErrnoException) => (error.code === "EPIPE" ? process.exit(0) : fail(error)));
process.on("uncaughtException", fail);
main().catch(fail);
