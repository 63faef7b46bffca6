#!/usr/bin/env node
import { once } from "node:events";
import { InputError } from "../errors.js";
import type { Output } from "../flags/command.js";
import { layoutOf } from "../flags/inputs.js";
import type { Text } from "../io/writers/file.js";
import { writeOutput } from "../io/writers/standard-output.js";
import { clearProgress, printable, warn, warned } from "../present/terminal.js";
import { VERSION } from "../version.js";
import { checkOutputs, inputsOf, jsonOf, writeOut, writeReport } from "./out.js";
import { parse, type Request } from "./parse.js";

const unusedText = ({ result: { unused } }: Output): string =>
  unused ? `Not used in this run: ${unused.join(", ")}\n` : "";

async function print(text: Text): Promise<void> {
  for (const part of text) if (!writeOutput(part)) await once(process.stdout, "drain");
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
  // A layout flag is refused here if the run has no file that could take it.
  layoutOf(args);
  for (const flag of idle) warn(`${command.name} does not use --${flag}`);
  const inputs = inputsOf(command, args);
  checkOutputs(args, inputs);

  if (!command.blocking) handleSignals();
  const output = await command.run(args);
  if (command.blocking) handleSignals();
  clearProgress();
  output.result.warnings?.forEach(warn);
  const run = { command, argv, args, inputs, output, warnings: [...warned] };
  await writeOut(run);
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
