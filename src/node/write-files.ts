import { mkdir, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { writeFailure } from "../io/writers/write-failure.js";

export async function writeFiles(folder: string, files: ReadonlyMap<string, string>): Promise<void> {
  try {
    await mkdir(folder, { recursive: true });
    for (const [name, text] of files) await writeFile(join(folder, name), text);
  } catch (cause) {
    throw writeFailure(folder, cause);
  }
}
