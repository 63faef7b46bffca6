import { execFile, execFileSync, spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { missing } from "./needs.js";

const PYTHON = "/usr/bin/python3";

/** For `describe.skipIf`. */
export const noQuantLib = () => missing("quantlib-python", spawnSync(PYTHON, ["-c", "import QuantLib"]).status === 0);

/** Runs Python with `ql`, `date(iso)` and `given` defined, and returns what it leaves in `result`. */
export function quantLib(script: string, given: unknown = null) {
  const program = `import json, sys\nimport QuantLib as ql\ndate = ql.DateParser.parseISO\ngiven = json.load(sys.stdin)\n${script}\nprint(json.dumps(result))`;
  return JSON.parse(
    execFileSync(PYTHON, ["-c", program], { input: JSON.stringify(given), encoding: "utf8", maxBuffer: 2 ** 26 }),
  );
}

/** Runs a script that reads JSON and prints JSON. */
export async function quantLibFile(script: URL, given: unknown) {
  const run = promisify(execFile)(PYTHON, [fileURLToPath(script)]);
  run.child.stdin!.end(JSON.stringify(given));
  return JSON.parse((await run).stdout);
}
