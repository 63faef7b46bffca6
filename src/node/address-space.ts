/** How many threads `ulimit -v` leaves room for. V8 aborts the whole process if one starts and finds none. */
import { readFileSync } from "node:fs";

const GIB = 2 ** 30;

/** A thread has two WebAssembly memories, for paths and for the PDE, and about a GiB of its own. */
function bytesPerThread(): number {
  const options = [...process.execArgv, process.env.NODE_OPTIONS].join(" ");
  const perMemory = /--disable[-_]wasm[-_]trap[-_]handler/.test(options) ? 4 : 10;
  return (2 * perMemory + 1) * GIB;
}

/** Infinity where there is no limit, or the system does not show it as Linux does. */
export function threadsThatFit(): number {
  try {
    const limit = /^Max address space +(\d+)/m.exec(readFileSync("/proc/self/limits", "utf8"));
    const usedKib = /^VmSize:\s+(\d+)/m.exec(readFileSync("/proc/self/status", "utf8"));
    if (!limit || !usedKib) return Infinity;
    return Math.floor((Number(limit[1]) - 1024 * Number(usedKib[1])) / bytesPerThread());
  } catch {
    return Infinity;
  }
}
