import type { Layout } from "../io/table/layout.js";
import { layoutOf } from "../flags/inputs.js";
import { clearProgress, warn, warned } from "../present/terminal.js";
import { checkOutputs, inputsOf } from "./out.js";
import type { RunRequest } from "./parse.js";
import type { Run } from "./record.js";

/** Checks a command line's files, and runs its command. The result's `warnings` are all that the terminal was told. */
export async function runCommand({ command, args, idle, warnings }: RunRequest, argv: readonly string[]): Promise<Run> {
  // A layout flag is refused here if the run has no file that could take it.
  const reading = command.configs ? Object.values(args.configs) : [args];
  const files = Object.assign({}, ...reading.map((own) => layoutOf(own).files)) as Layout["files"];
  warnings.forEach(warn);
  for (const flag of idle) warn(`${command.name} does not use --${flag}`);
  if (args.has("lookup") && !files.portfolio) warn("--lookup is not used, since this run reads no --portfolio");
  if (args.has("layout") && !files.portfolio && !files.loans)
    warn("--layout is not used, since this run reads no --portfolio or --loans");
  const inputs = inputsOf(command, args);
  checkOutputs(args, inputs);

  const output = await command.run(args);
  clearProgress();
  output.result.warnings?.forEach(warn);
  const result = { ...output.result, warnings: [...new Set([...warned, ...(output.logged ?? [])])] };
  return { command, argv, args, inputs, output: { ...output, result } };
}
