import { appendFileSync, closeSync, createReadStream, openSync, readSync } from "node:fs";
import { digest, DIGEST_LENGTH } from "./digest.js";

const NEWLINE = 10;

/**
 * A file that only grows. Each record is a newline, a key, the digest of key and text, and the text, so a record that
 * was cut short or damaged reads as missing and harms no other. Only the places of the records are held in memory.
 */
export class RecordLog {
  private readonly places = new Map<string, { start: number; length: number }[]>();
  private closed = false;

  private constructor(
    readonly path: string,
    private readonly descriptor: number,
  ) {}

  static async open(path: string): Promise<RecordLog> {
    const log = new RecordLog(path, openSync(path, "a+"));
    let [start, position] = [0, 0];
    for await (const chunk of createReadStream(path) as AsyncIterable<Buffer>) {
      for (let at = chunk.indexOf(NEWLINE); at >= 0; at = chunk.indexOf(NEWLINE, at + 1)) {
        log.index(start, position + at - start);
        start = position + at + 1;
      }
      position += chunk.length;
    }
    log.index(start, position - start);
    return log;
  }

  /** The keys that the file held when it was opened. */
  get size(): number {
    return this.places.size;
  }

  read(key: string): string | undefined {
    for (const { start, length } of this.places.get(key) ?? []) {
      const line = this.textAt(start, length);
      const text = line.slice(2 * DIGEST_LENGTH + 2);
      if (line.startsWith(`${key} ${digest(key + text)} `)) return text;
    }
    return undefined;
  }

  /** `key` is a digest, and `text` has no newline. */
  append(key: string, text: string): void {
    if (!this.closed) appendFileSync(this.descriptor, `\n${key} ${digest(key + text)} ${text}`);
  }

  close(): void {
    if (!this.closed) closeSync(this.descriptor);
    this.closed = true;
  }

  private index(start: number, length: number): void {
    if (length <= 2 * DIGEST_LENGTH) return;
    const key = this.textAt(start, DIGEST_LENGTH);
    this.places.set(key, [{ start, length }, ...(this.places.get(key) ?? [])]);
  }

  private textAt(start: number, length: number): string {
    const bytes = Buffer.allocUnsafe(length);
    return bytes.toString("utf8", 0, readSync(this.descriptor, bytes, 0, length, start));
  }
}
