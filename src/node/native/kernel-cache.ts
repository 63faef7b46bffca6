/** Kernels that were compiled from C, as libraries that can be loaded. */
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { temporaryFileFailure } from "../../io/writers/write-failure.js";
import { CacheFolder, trusted } from "../cache-folder.js";
import { compileLibrary, type Compiler } from "./compiler.js";

async function inTemporaryFolder<T>(work: (folder: string) => Promise<T>): Promise<T> {
  let own: string | undefined;
  try {
    own = fs.mkdtempSync(join(tmpdir(), "ratepath-"));
    const folder = trusted(own);
    if (!folder) throw new Error(`others can write in ${tmpdir()}: set XDG_CACHE_HOME to a folder of your own`);
    return await work(folder);
  } catch (cause) {
    throw (cause as NodeJS.ErrnoException).syscall ? temporaryFileFailure(cause) : cause;
  } finally {
    if (own) fs.rmSync(own, { recursive: true, force: true });
  }
}

function copyInto(folder: string, path: string): string {
  const copy = join(folder, basename(path));
  fs.copyFileSync(path, copy);
  return copy;
}

export class KernelCache {
  private readonly folder: CacheFolder;

  constructor(private readonly compiler: Compiler) {
    this.folder = new CacheFolder(compiler.identity, "so");
  }

  /** How many kernels it holds. */
  get size(): number {
    return this.folder.size;
  }

  /**
   * Gives `open` the library of a source. Without a cache that can be trusted and written, it is compiled for this
   * once. From a cache on a disk that is mounted `noexec`, a copy is opened.
   */
  async load<T>(source: string, open: (path: string) => T): Promise<T> {
    const write = (draft: string): Promise<void> => compileLibrary(this.compiler, source, draft);
    const kept = this.folder.find(source) ?? (await this.folder.keep(source, write));
    try {
      if (kept) return open(kept);
    } catch {
      // If the copy does not load either, that is reported.
    }
    return inTemporaryFolder(async (folder) => {
      const path = kept ? copyInto(folder, kept) : await this.folder.writeInto(folder, source, write);
      try {
        return open(path);
      } catch (cause) {
        const reason = `a compiled kernel does not load from ${tmpdir()} (${(cause as Error).message})`;
        const remedy = "set XDG_CACHE_HOME or TMPDIR to a folder that is not mounted noexec, or try --backend wasm";
        throw new Error(`${reason}: ${remedy}`, { cause });
      }
    });
  }
}
