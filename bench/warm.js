// Times a call in a process that already has its device open and its kernels compiled, as a server or a page has.
import { revalue } from "../dist/src/commands/revalue/revalue.js";
import { NODE } from "../dist/src/node/platform.js";
import { LastingRunner } from "../dist/src/engine/local-runner.js";
import { fastest } from "./measure.js";

/**
 * `revalue` on one thread, after an untimed call. Each call has its own seed, so it reuses no fit and no pricing draw.
 * The fitting paths' draws are the same under every seed, and stay on the device.
 */
export async function warm(options, rounds = 3) {
  const local = new LastingRunner(NODE.drivers);
  let seed = 0;
  const call = (portfolio) => revalue({ ...options, portfolio, threads: 1, seed: ++seed }, { ...NODE, local });
  try {
    await call(options.portfolio.slice(0, 50));
    return await fastest(rounds, () => call(options.portfolio));
  } finally {
    await local.end();
  }
}
