import { vi } from "vitest";
import { writeOut } from "../../src/cli/out.js";
import { parse } from "../../src/cli/parse.js";
import { runCommand } from "../../src/cli/run.js";
import { warned } from "../../src/present/terminal.js";

/** A command line that is meant to run. */
export async function parsed(...argv: string[]) {
  const request = await parse(argv);
  if (request.kind !== "run") throw new Error(`${argv.join(" ")} asks for ${request.kind}`);
  return request;
}

/** Parses and runs a command line in this process, which spares the start of another. Returns its `Output`. */
export async function inProcess(...argv: string[]): Promise<any> {
  const { command, args } = await parsed(...argv);
  return command.run(args);
}

/** The same, and writes `--out`. Returns the result, with every warning of the run in one text. */
export async function quietly(...argv: string[]): Promise<any> {
  warned.clear();
  const stderr = vi.spyOn(process.stderr, "write").mockReturnValue(true);
  try {
    const run = await runCommand(await parsed(...argv), argv);
    await writeOut(run);
    const { result } = run.output;
    return { ...result, said: result.warnings!.join("\n") };
  } finally {
    stderr.mockRestore();
  }
}
