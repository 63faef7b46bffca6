/** A tape as it was read and checked, in a temporary file that has no name, so that it need not be parsed again. */
import { randomUUID } from "node:crypto";
import { closeSync, openSync, readSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { TradeSpool } from "../engine/platform.js";
import { bytesOfTrades, tradesOfBytes } from "./packed-trades.js";

export function openTradeSpool(folder = tmpdir()): TradeSpool {
  const path = join(folder, `ratepath-${randomUUID()}`);
  const descriptor = openSync(path, "wx+", 0o600);
  rmSync(path);
  const lengths: number[] = [];
  return {
    write(trades) {
      const bytes = bytesOfTrades(trades);
      writeFileSync(descriptor, bytes);
      lengths.push(bytes.length);
    },
    *read() {
      let position = 0;
      for (const length of lengths) {
        const bytes = Buffer.allocUnsafeSlow(length);
        position += readSync(descriptor, bytes, 0, length, position);
        yield tradesOfBytes(bytes);
      }
    },
    close: () => closeSync(descriptor),
  };
}
