/** Why a file could not be written, in plain words, with what to do about it. */
import { tmpdir } from "node:os";

const NO_ROOM: Readonly<Record<string, string | undefined>> = {
  ENOSPC: "the disk is full. Free some space",
  EDQUOT: "your disk quota is used up. Free some space",
  EFBIG: "it is larger than ulimit -f or the file system allows. Raise the limit",
};

const UNUSABLE: Readonly<Record<string, string | undefined>> = {
  EACCES: "there is no permission. Get it",
  EPERM: "there is no permission, or another program has it open. Mend that",
  EBUSY: "another program has it open. Close it",
  EROFS: "the disk is read-only. Mount it for writing",
  ENOENT: "the folder does not exist. Make it",
};

const codeOf = (cause: unknown): string => (cause as NodeJS.ErrnoException).code ?? "";

export const isOutOfRoom = (cause: unknown): boolean => codeOf(cause) in NO_ROOM;

/** The error for a write that failed. `otherwise` is a second remedy, which needs no change to that disk. */
export function writeFailure(what: string, cause: unknown, otherwise = "write to another folder"): Error {
  const known = NO_ROOM[codeOf(cause)] ?? UNUSABLE[codeOf(cause)];
  const reason = known ? `${known}, or ${otherwise}` : (cause as Error).message;
  return new Error(`${what} could not be written: ${reason}`, { cause });
}

export const temporaryFileFailure = (cause: unknown): Error =>
  writeFailure(`a temporary file in ${tmpdir()}`, cause, "set TMPDIR to another folder");
