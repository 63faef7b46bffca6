/** This machine's C compiler, and how it is called. */
import { execFile } from "node:child_process";
import { accessSync, constants, readFileSync, realpathSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, isAbsolute, join } from "node:path";
import type { Lanes } from "../../../kernels/backends/native/c-source.js";

export interface Compiler {
  readonly path: string;
  readonly flags: readonly string[];
  readonly lanes: Lanes;
  /** Changes with the compiler, its flags and the processor. */
  readonly identity: string;
}

const NAMES = ["cc", "gcc", "clang"];
const COMPILE_SECONDS = 120;

/** A folder of the path that is relative would let the working folder supply a compiler. */
function located(name: string): string | undefined {
  const folders = (process.env.PATH ?? "").split(delimiter).filter((folder) => isAbsolute(folder));
  return (name.includes("/") ? [name] : folders.map((folder) => join(folder, name))).find((path) => {
    try {
      accessSync(path, constants.X_OK);
      return statSync(path).isFile();
    } catch {
      return false;
    }
  });
}

/** The processor's model and features, where Linux lists them. */
function processor(): string {
  try {
    const [first] = readFileSync("/proc/cpuinfo", "utf8").split("\n\n");
    return first.match(/^(model name|flags|Features)\s*:.*$/gm)?.join("\n") ?? "";
  } catch {
    return "";
  }
}

/** The floats in the widest vectors of a processor that has these features. */
export function lanesOf(features: string): Lanes {
  if (process.arch !== "x64") return 4;
  if (/\bavx512f\b/.test(features)) return 16;
  return /\bavx2\b/.test(features) ? 8 : 4;
}

/** The one that `CC` names, or else the first on the path. It is not run. */
export function findCompiler(): Compiler {
  if (process.platform === "win32") throw new Error("it needs gcc or clang on Linux or macOS, such as under WSL");
  const [named, ...own] = process.env.CC?.trim().split(/\s+/) ?? [];
  const path = (named ? [named] : NAMES).map(located).find((found) => found !== undefined);
  if (!path)
    throw new Error(
      named ? `CC names ${named}, which is no program` : "no C compiler is on the path: install gcc or clang",
    );
  const features = processor();
  const lanes = lanesOf(features);
  const flags = [
    ...own,
    ...["-O2", "-ffp-contract=off", "-fno-math-errno", "-fno-tree-ter", "-shared", "-fPIC", "-w"],
    ...(lanes > 4 ? ["-march=native"] : []),
    ...(process.platform === "linux" ? ["-nostdlib"] : []),
  ];
  const { size, mtimeMs } = statSync(path);
  const identity = JSON.stringify([realpathSync(path), size, mtimeMs, flags, process.arch, features]);
  return { path, flags, lanes, identity };
}

/** Writes a shared library. */
export function compileLibrary({ path, flags }: Compiler, source: string, output: string): Promise<void> {
  return new Promise((resolve, reject) => {
    const args = [...flags, "-o", output, "-x", "c", "-"];
    const child = execFile(path, args, { timeout: 1000 * COMPILE_SECONDS }, (error, _, said) => {
      if (!error) return resolve();
      const lines = said.trim().split("\n");
      const noRoom = lines.find((line) => /No space left|quota exceeded|File (size limit|too large)/i.test(line));
      const reason = noRoom ?? lines.find((line) => /error/i.test(line)) ?? lines[0];
      const remedy = `${noRoom ? `make room in ${tmpdir()}, set TMPDIR to another folder, or ` : ""}try --backend wasm`;
      reject(new Error(`${path} did not compile a kernel${reason ? ` (${reason})` : ""}: ${remedy}`));
    });
    // A compiler that ends early is reported above.
    child.stdin?.on("error", () => {}).end(source);
  });
}
