/**
 * Compiled kernels, in the user's cache folder. An entry's name holds the digests of its source and of its own bytes, and
 * it arrives by one rename: so it is whole or absent, runs may race, and damage shows before anything is loaded.
 */
import { createHash, randomUUID } from "node:crypto";
import * as fs from "node:fs";
import { homedir, tmpdir } from "node:os";
import { basename, dirname, isAbsolute, join } from "node:path";
import { temporaryFileFailure } from "../../io/writers/write-failure.js";
import { compile, type Compiler } from "./compiler.js";

const [STICKY, GROUP_WRITES, OTHERS_WRITE] = [0o1000, 0o020, 0o002];

const shortDigest = (data: string | Buffer): string => createHash("sha256").update(data).digest("hex").slice(0, 32);

function cacheHome(): string {
  const { XDG_CACHE_HOME: given } = process.env;
  if (given && isAbsolute(given)) return given;
  return join(homedir(), process.platform === "darwin" ? "Library/Caches" : ".cache");
}

/** Whether only this user and root can change it. Above a folder of ours, a sticky one such as /tmp will do. */
function isGuarded(stats: fs.Stats, above = false): boolean {
  if (stats.uid !== process.geteuid?.() && stats.uid !== 0) return false;
  return (stats.mode & (GROUP_WRITES | OTHERS_WRITE)) === 0 || (above && (stats.mode & STICKY) !== 0);
}

/** The folder's real path, if nobody else can put a file there. */
function trusted(folder: string): string | undefined {
  try {
    const real = fs.realpathSync(folder);
    for (let path = real; isGuarded(fs.statSync(path), path !== real); path = dirname(path)) {
      if (path === dirname(path)) return real;
    }
  } catch {
    // What cannot be seen is not trusted.
  }
  return undefined;
}

function isWhole(path: string, name: string): boolean {
  try {
    const stats = fs.lstatSync(path);
    return stats.isFile() && isGuarded(stats) && name.endsWith(`-${shortDigest(fs.readFileSync(path))}.so`);
  } catch {
    return false;
  }
}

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
  private readonly folder: string;

  constructor(private readonly compiler: Compiler) {
    this.folder = join(cacheHome(), "ratepath", "kernels", shortDigest(compiler.identity));
  }

  /** How many kernels it holds. */
  get size(): number {
    return this.entries().length;
  }

  /**
   * Gives `open` the library of a source. Without a cache that can be trusted and written, it is compiled for this once.
   * From a cache on a disk that is mounted `noexec`, a copy is opened.
   */
  async load<T>(source: string, open: (path: string) => T): Promise<T> {
    const key = shortDigest(source);
    const kept = await this.kept(key, source);
    try {
      if (kept) return open(kept);
    } catch {
      // If the copy does not load either, that is reported.
    }
    return inTemporaryFolder(async (folder) => {
      const path = kept ? copyInto(folder, kept) : await this.compileInto(folder, key, source);
      try {
        return open(path);
      } catch (cause) {
        const reason = `a compiled kernel does not load from ${tmpdir()} (${(cause as Error).message})`;
        const remedy = "set XDG_CACHE_HOME or TMPDIR to a folder that is not mounted noexec, or try --backend wasm";
        throw new Error(`${reason}: ${remedy}`, { cause });
      }
    });
  }

  /** The entry's path, once it has been compiled. Undefined where the cache cannot hold it. */
  private async kept(key: string, source: string): Promise<string | undefined> {
    const found = this.entries().find(([path, name]) => name.startsWith(key) && isWhole(path, name));
    if (found) return found[0];
    const folder = this.writable();
    return folder && this.compileInto(folder, key, source).catch(() => undefined);
  }

  private entries(): [path: string, name: string][] {
    const folder = trusted(this.folder);
    try {
      const names = folder ? fs.readdirSync(folder).filter((name) => name.endsWith(".so")) : [];
      return names.map((name) => [join(folder!, name), name]);
    } catch {
      return [];
    }
  }

  private writable(): string | undefined {
    try {
      fs.mkdirSync(this.folder, { recursive: true, mode: 0o700 });
      fs.accessSync(this.folder, fs.constants.W_OK);
      return trusted(this.folder);
    } catch {
      return undefined;
    }
  }

  private async compileInto(folder: string, key: string, source: string): Promise<string> {
    const draft = join(folder, `${randomUUID()}.part`);
    try {
      await compile(this.compiler, source, draft);
      const path = join(folder, `${key}-${shortDigest(fs.readFileSync(draft))}.so`);
      fs.chmodSync(draft, 0o700);
      fs.renameSync(draft, path);
      return path;
    } finally {
      fs.rmSync(draft, { force: true });
    }
  }
}
