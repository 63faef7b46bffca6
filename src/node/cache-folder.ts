/**
 * Compiled kernels, in the user's cache folder. An entry's name holds the digests of its source and of its own bytes,
 * and it arrives by one rename: so it is whole or absent, runs may race, and damage shows before anything is loaded.
 */
import { randomUUID } from "node:crypto";
import * as fs from "node:fs";
import { homedir } from "node:os";
import { dirname, isAbsolute, join } from "node:path";
import { digest } from "./digest.js";

const [STICKY, GROUP_WRITES, OTHERS_WRITE] = [0o1000, 0o020, 0o002];

function cacheHome(): string {
  const { XDG_CACHE_HOME: given } = process.env;
  if (given && isAbsolute(given)) return given;
  return join(homedir(), process.platform === "darwin" ? "Library/Caches" : ".cache");
}

/**
 * Whether only this user and root can change a file or folder. One that lies `above` ours may be open to all if it is
 * sticky, as /tmp is.
 */
function isGuarded(stats: fs.Stats, above = false): boolean {
  if (stats.uid !== process.geteuid?.() && stats.uid !== 0) return false;
  return (stats.mode & (GROUP_WRITES | OTHERS_WRITE)) === 0 || (above && (stats.mode & STICKY) !== 0);
}

/** The folder's real path, if nobody else can put a file there. */
export function trusted(folder: string): string | undefined {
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

/** The entries that one compiler has made, each from a source. */
export class CacheFolder {
  private readonly folder: string;

  /** `identity` changes with whatever changes an entry, apart from its source. */
  constructor(
    identity: string,
    private readonly extension: string,
  ) {
    this.folder = join(cacheHome(), "ratepath", "kernels", digest(identity));
  }

  get size(): number {
    return this.entries().length;
  }

  /** The path of a source's entry, if there is a whole one. */
  find(source: string): string | undefined {
    return this.whole(source)?.path;
  }

  read(source: string): Buffer | undefined {
    return this.whole(source)?.bytes;
  }

  /** Has `write` make an entry, and gives its path. Undefined where that fails, or the cache cannot hold it. */
  async keep(source: string, write: (draft: string) => Promise<void>): Promise<string | undefined> {
    const folder = this.writable();
    return folder && this.writeInto(folder, source, write).catch(() => undefined);
  }

  async writeInto(folder: string, source: string, write: (draft: string) => Promise<void>): Promise<string> {
    const draft = join(folder, `${randomUUID()}.part`);
    try {
      await write(draft);
      const path = join(folder, this.nameOf(source, fs.readFileSync(draft)));
      fs.chmodSync(draft, 0o700);
      fs.renameSync(draft, path);
      return path;
    } finally {
      fs.rmSync(draft, { force: true });
    }
  }

  private nameOf(source: string, bytes: Buffer): string {
    return `${digest(source)}-${digest(bytes)}.${this.extension}`;
  }

  private whole(source: string): { path: string; bytes: Buffer } | undefined {
    const key = digest(source);
    for (const [path, name] of this.entries().filter(([, own]) => own.startsWith(key))) {
      try {
        const stats = fs.lstatSync(path);
        const bytes = stats.isFile() && isGuarded(stats) && fs.readFileSync(path);
        if (bytes && name === this.nameOf(source, bytes)) return { path, bytes };
      } catch {
        // What cannot be read is made again.
      }
    }
    return undefined;
  }

  private entries(): [path: string, name: string][] {
    const folder = trusted(this.folder);
    try {
      const names = folder ? fs.readdirSync(folder).filter((name) => name.endsWith(`.${this.extension}`)) : [];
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
}
