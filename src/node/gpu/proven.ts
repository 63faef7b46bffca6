/**
 * The cards and drivers that have given the CPU's values. They are kept beside the kernels, or else for this process.
 */
import { writeFile } from "node:fs/promises";
import { CacheFolder } from "../cache-folder.js";

const inProcess = new Set<string>();
const folder = (): CacheFolder => new CacheFolder("proven cards", "txt");

export const PROVEN = {
  has: (identity: string): boolean => inProcess.has(identity) || folder().find(identity) !== undefined,
  async add(identity: string): Promise<void> {
    inProcess.add(identity);
    await folder().keep(identity, (draft) => writeFile(draft, `${identity}\n`));
  },
};
