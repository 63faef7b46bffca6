/** A file's bytes, with a plain message for every way that opening it can fail. */
import { open, stat } from "node:fs/promises";
import { InputError } from "../../errors.js";
import { LIMITS } from "../../limits.js";
import { fixed } from "../../math/figure-text.js";

const CHUNK_BYTES = 2 ** 18;

const REASONS: Record<string, string | undefined> = {
  ENOENT: "there is no such file",
  ENOTDIR: "there is no such file",
  EACCES: "there is no permission to read it",
  EISDIR: "expected a file, found a folder",
  EBUSY: "another program has it locked",
};

/** A pipe can be read only once, so what came through it is kept. */
const piped = new Map<string, Buffer>();

export function refuseFile(file: string, message: string, row?: number): never {
  throw new InputError({ file, row, message });
}

export const mebibytes = (bytes: number): string => `${fixed(Math.ceil(bytes / 2 ** 20), 0)} MiB`;

async function* chunksOnDisk(file: string, limit: number): AsyncGenerator<Buffer> {
  const handle = await open(file);
  try {
    let total = 0;
    const read = async (): Promise<Buffer> => {
      // Before Node 20.10, a read that is given only a buffer reads nothing.
      const { buffer, bytesRead } = await handle.read(Buffer.allocUnsafe(CHUNK_BYTES), 0, CHUNK_BYTES, null);
      return buffer.subarray(0, bytesRead);
    };
    let next: Promise<Buffer>;
    const { size } = await handle.stat();
    for (let chunk = await read(); chunk.length > 0; chunk = await next) {
      // The next chunk is read while this one is parsed. A failure surfaces when it is awaited.
      next = read();
      next.catch(() => {});
      total += chunk.length;
      if (Math.max(size, total) > limit)
        refuseFile(file, `it is larger than ${mebibytes(limit)}, the limit for this kind of file`);
      yield chunk;
    }
  } finally {
    await handle.close();
  }
}

async function joined(chunks: AsyncIterable<Buffer>): Promise<Buffer> {
  const all: Buffer[] = [];
  for await (const chunk of chunks) all.push(chunk);
  return Buffer.concat(all);
}

export async function* byteChunks(file: string, limit: number = LIMITS.textFileBytes): AsyncGenerator<Buffer> {
  try {
    if ((await stat(file)).isFile()) return yield* chunksOnDisk(file, limit);
    const bytes = piped.get(file) ?? (await joined(chunksOnDisk(file, LIMITS.wholeFileBytes)));
    piped.set(file, bytes);
    for (let at = 0; at < bytes.length; at += CHUNK_BYTES) yield bytes.subarray(at, at + CHUNK_BYTES);
  } catch (error) {
    if (error instanceof InputError) throw error;
    const { code = "", message } = error as NodeJS.ErrnoException;
    refuseFile(file, REASONS[code] ?? `it cannot be read (${message})`);
  }
}

export const allBytes = (file: string): Promise<Buffer> => joined(byteChunks(file, LIMITS.wholeFileBytes));

export async function firstBytes(file: string): Promise<Buffer> {
  for await (const chunk of byteChunks(file)) return chunk;
  return refuseFile(file, "the file is empty");
}
