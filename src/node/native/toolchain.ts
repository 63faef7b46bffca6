/** The compiler, the cache and `koffi`, as the native back end needs them. */
import { basename } from "node:path";
import type { NativeDriver } from "../../engine/drivers.js";
import { loadKoffi } from "../koffi.js";
import { findCompiler } from "./compiler.js";
import { KernelCache } from "./kernel-cache.js";

/** Each of this thread's kernels, by compiler and source. */
const loaded = new Map<string, (call: number) => void>();

/** Throws where there is no compiler. Nothing is run or loaded until it is opened. */
export function nativeDriver(): NativeDriver {
  const compiler = findCompiler();
  const cache = new KernelCache(compiler);
  return {
    detail: `C on the CPU, ${compiler.lanes} paths to a vector, compiled by ${basename(compiler.path)}`,
    cached: cache.size,
    async open() {
      const koffi = await loadKoffi();
      return {
        lanes: compiler.lanes,
        addressOf: (memory) => Number(koffi.address(memory)),
        async load(source) {
          const key = compiler.identity + source;
          if (!loaded.has(key))
            loaded.set(key, await cache.load(source, (path) => koffi.load(path).func("void run(uint64_t call)")));
          return loaded.get(key)!;
        },
      };
    },
  };
}
