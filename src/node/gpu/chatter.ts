/** Dawn and the Vulkan drivers write warnings straight to standard error while they look for adapters. */
import { closeSync, openSync } from "node:fs";
import { devNull } from "node:os";
import { loadKoffi } from "../koffi.js";

const STDERR = 2;
const C_LIBRARIES: Partial<Record<NodeJS.Platform, string>> = { linux: "libc.so.6", darwin: "libSystem.B.dylib" };

async function descriptorCalls(): Promise<Record<"dup" | "dup2", (...descriptors: number[]) => number> | undefined> {
  const name = C_LIBRARIES[process.platform];
  if (!name || process.env.RATEPATH_DEBUG) return undefined;
  try {
    const library = (await loadKoffi()).load(name);
    return { dup: library.func("int dup(int)"), dup2: library.func("int dup2(int, int)") };
  } catch {
    return undefined;
  }
}

/** Drops what `work` writes there before it returns. Without `koffi`, or under `RATEPATH_DEBUG`, it is shown. */
export async function withoutChatter<T>(work: () => T): Promise<Awaited<T>> {
  const calls = await descriptorCalls();
  const kept = calls?.dup(STDERR) ?? -1;
  if (!calls || kept < 0) return await work();
  let result: T;
  try {
    const sink = openSync(devNull, "w");
    calls.dup2(sink, STDERR);
    closeSync(sink);
    result = work();
  } finally {
    calls.dup2(kept, STDERR);
    closeSync(kept);
  }
  return await result;
}
