import { execFile, spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { missing } from "./needs.js";
import { PYTHON, python } from "./python.js";

/** For `describe.skipIf`. */
export const noQuantLib = () => missing("quantlib-python", spawnSync(PYTHON, ["-c", "import QuantLib"]).status === 0);

/** Runs Python with `ql`, `date(iso)` and `given` defined, and returns what it leaves in `result`. */
export const quantLib = (script: string, given: unknown = null) =>
  python(`import QuantLib as ql\ndate = ql.DateParser.parseISO\n${script}`, given);

/** Runs a script that reads JSON and prints JSON. */
export async function quantLibFile(script: URL, given: unknown) {
  const run = promisify(execFile)(PYTHON, [fileURLToPath(script)]);
  run.child.stdin!.end(JSON.stringify(given));
  return JSON.parse((await run).stdout);
}
