import { fstatSync, writeFileSync } from "node:fs";
import { writeFailure } from "./write-failure.js";

let toFile: boolean | undefined;

function isFile(): boolean {
  const stats = fstatSync(process.stdout.fd);
  return stats.isFile() || (stats.isCharacterDevice() && !process.stdout.isTTY);
}

/** As `process.stdout.write`, which says nothing when a disk that fills up takes only a part of the text. */
export function writeOutput(part: string | Uint8Array): boolean {
  if (!(toFile ??= isFile())) return process.stdout.write(part);
  try {
    writeFileSync(process.stdout.fd, part);
    return true;
  } catch (cause) {
    throw writeFailure("standard output", cause, "send it elsewhere");
  }
}
