import { spawn } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll } from "vitest";

export const MAIN = fileURLToPath(new URL("../../dist/bin/ratepath.js", import.meta.url));

/** Runs a script with Node, as a user would. */
export function node(args: string[], options: object = {}) {
  const child = spawn(process.execPath, args, options);
  let [stdout, stderr] = ["", ""];
  child.stdout.on("data", (text) => (stdout += text));
  child.stderr.on("data", (text) => (stderr += text));
  const done = new Promise<{ status: number | null; stdout: string; stderr: string }>((resolve) =>
    child.on("close", (status) => resolve({ status, stdout, stderr })),
  );
  return Object.assign(done, { child });
}

/** Runs the built command line. */
export const ratepath = (...args: string[]) => node([MAIN, ...args]);

/** The command's JSON. It must succeed. */
export async function ratepathJson(...args: string[]) {
  const { status, stdout, stderr } = await ratepath(...args, "--json");
  if (status !== 0) throw new Error(`exit ${status}: ${stderr}`);
  return JSON.parse(stdout);
}

/** A folder that goes when the file's tests end. The function gives a path in it, and writes the text if there is any. */
export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), "ratepath-"));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return (name: string, text?: string) => {
    if (text !== undefined) writeFileSync(join(folder, name), text);
    return join(folder, name);
  };
}
