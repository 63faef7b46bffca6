import { channel } from "node:diagnostics_channel";
import { accessSync, constants, createWriteStream, realpathSync, rmSync, statSync } from "node:fs";
import { rename } from "node:fs/promises";
import { basename, dirname, join, resolve } from "node:path";
import { pipeline } from "node:stream/promises";
import { InputError } from "../../errors.js";
import { writeFailure } from "./write-failure.js";

/** A document, in parts. */
export type Text = Iterable<string | Uint8Array>;

/** A part of a file's name that no other run takes. */
export const unique = (): string => `${process.pid}-${Math.random().toString(36).slice(2)}`;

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

/** Is told the name of each draft before it is opened, for a thread that may have to remove it. */
export const DRAFTS: { publish(draft: string): void; subscribe(listener: (draft: unknown) => void): void } =
  channel("ratepath:draft");

/** The file appears whole or not at all. */
export async function writeWhole(path: string, text: Text | AsyncIterable<Uint8Array>): Promise<void> {
  const target = statSync(path, { throwIfNoEntry: false }) ? realpathSync(path) : path;
  const draft = join(dirname(target), `.${basename(target)}.${unique()}.part`);
  DRAFTS.publish(draft);
  const discard = (): void => rmSync(draft, { force: true });
  process.once("exit", discard);
  try {
    await pipeline(text, createWriteStream(draft, { flush: true }));
    await rename(draft, target);
  } catch (cause) {
    throw writeFailure(path, cause);
  } finally {
    process.off("exit", discard);
    discard();
  }
}
