import {
  accessSync,
  closeSync,
  constants,
  createWriteStream,
  openSync,
  readSync,
  realpathSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { rename } from "node:fs/promises";
import { tmpdir } from "node:os";
import { basename, dirname, join, resolve } from "node:path";
import { pipeline } from "node:stream/promises";
import { InputError } from "../errors.js";

/** A document, in parts. */
export type Text = Iterable<string | Uint8Array>;

const unique = (): string => `${process.pid}-${Math.random().toString(36).slice(2)}`;

/** Whether both names lead to one file that exists. */
export const isSameFile = (a: string, b: string): boolean =>
  [a, b].every((path) => statSync(path, { throwIfNoEntry: false })?.isFile()) && realpathSync(a) === realpathSync(b);

/** Refuses, before any work is done, a path that cannot be written or that is one of the run's inputs. */
export function checkWritable(path: string, inputs: readonly string[]): void {
  const refuse = (message: string): never => {
    throw new InputError({ file: path, message });
  };
  try {
    accessSync(dirname(resolve(path)), constants.W_OK | constants.X_OK);
    if (!statSync(dirname(resolve(path))).isDirectory()) throw new Error();
  } catch {
    refuse("cannot be written: its folder does not exist, or is read-only");
  }
  const existing = statSync(path, { throwIfNoEntry: false });
  if (!existing) return;
  if (existing.isDirectory()) refuse("is a folder: give a file's name");
  if (inputs.some((input) => isSameFile(input, path)))
    refuse("is one of this run's inputs, and would be overwritten: give another name");
}

/** The file appears whole or not at all. */
export async function writeWhole(path: string, text: Text): Promise<void> {
  const target = statSync(path, { throwIfNoEntry: false }) ? realpathSync(path) : path;
  const draft = join(dirname(target), `.${basename(target)}.${unique()}.part`);
  const discard = (): void => rmSync(draft, { force: true });
  process.once("exit", discard);
  try {
    await pipeline(text, createWriteStream(draft, { flush: true }));
    await rename(draft, target);
  } catch (cause) {
    throw new Error(`${path} could not be written: ${(cause as Error).message}`, { cause });
  } finally {
    process.off("exit", discard);
    discard();
  }
}

const SPOOL_CHARACTERS = 1 << 22;

/** Text that is written now and read back later. Past a few megabytes it waits in a temporary file that has no name. */
export class Spool {
  private pending = "";
  private descriptor: number | undefined;

  write(text: string): void {
    this.pending += text;
    if (this.pending.length < SPOOL_CHARACTERS) return;
    if (this.descriptor === undefined) {
      const path = join(tmpdir(), `ratepath-${unique()}`);
      this.descriptor = openSync(path, "wx+", 0o600);
      rmSync(path);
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
}
