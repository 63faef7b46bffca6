/** A tape as it was read and checked, in a temporary file that has no name, so that it need not be parsed again. */
import { closeSync, readSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import type { TradeSpool } from "../engine/platform.js";
import { bytesOfTrades, tradesOfBytes } from "./packed-trades.js";
import { openNamelessFile } from "../io/writers/spool.js";

export function openTradeSpool(folder = tmpdir()): TradeSpool {
  const descriptor = openNamelessFile(folder);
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
