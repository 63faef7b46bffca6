import { parse } from "../../src/cli/parse.js";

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
