import { execFileSync, spawnSync } from "node:child_process";
import { missing } from "./needs.js";

export const PYTHON = "/usr/bin/python3";

/** For `describe.skipIf`. */
export function noPythonModule(name: string) {
  const probe = `import importlib.util, sys; sys.exit(importlib.util.find_spec("${name}") is None)`;
  return missing(`Python's ${name}`, spawnSync(PYTHON, ["-c", probe]).status === 0);
}

/** Runs Python with `given` defined, and returns what it leaves in `result`. */
export function python(script: string, given: unknown = null) {
  const program = `import json, sys\ngiven = json.load(sys.stdin)\n${script}\nprint(json.dumps(result, default=repr))`;
  return JSON.parse(
    execFileSync(PYTHON, ["-c", program], { input: JSON.stringify(given), encoding: "utf8", maxBuffer: 2 ** 26 }),
  );
}
