import { closeSync, openSync, readSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { unique } from "./file.js";
import { temporaryFileFailure } from "./write-failure.js";

const SPOOL_CHARACTERS = 1 << 22;

/** Opens a temporary file and removes its name, so that the system takes it back however the process ends. */
export function openNamelessFile(folder = tmpdir()): number {
  const path = join(folder, `ratepath-${unique()}`);
  const descriptor = openSync(path, "wx+", 0o600);
  rmSync(path);
  return descriptor;
}

/** Text that is written now and read back later. Past a few megabytes it waits in a temporary file that has no name. */
export class Spool {
  private pending = "";
  private descriptor: number | undefined;

  write(text: string): void {
    this.pending += text;
    if (this.descriptor === undefined && this.pending.length < SPOOL_CHARACTERS) return;
    try {
      this.spill();
    } catch (cause) {
      throw temporaryFileFailure(cause);
    }
  }

  private spill(): void {
    if (this.descriptor === undefined) {
      this.descriptor = openNamelessFile();
      process.once("exit", () => closeSync(this.descriptor as number));
    }
    writeFileSync(this.descriptor, this.pending);
    this.pending = "";
  }

  *[Symbol.iterator](): Generator<string | Uint8Array> {
    for (let position = 0; this.descriptor !== undefined;) {
      const bytes = Buffer.allocUnsafe(1 << 20);
      const length = readSync(this.descriptor, bytes, 0, bytes.length, position);
      if (length === 0) break;
      position += length;
      yield bytes.subarray(0, length);
    }
    yield this.pending;
  }

  /** The text, a line at a time. A last line with no line end is left out. */
  *lines(): Generator<string> {
    const decoder = new TextDecoder();
    let rest = "";
    for (const part of this) {
      const lines = (typeof part === "string" ? part : decoder.decode(part, { stream: true })).split("\n");
      lines[0] = rest + lines[0];
      rest = lines.pop()!;
      yield* lines;
    }
  }
}
