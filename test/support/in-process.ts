import { parse } from "../../src/cli/parse.js";

/** Parses and runs a command line in this process, which spares the start of another. Returns its `Output`. */
export async function inProcess(...argv: string[]): Promise<any> {
  const { command, args } = parse(argv)!;
  return (await command.load()).run(args);
}
