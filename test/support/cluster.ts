/** Runs and workers for the tests of a cluster. */
import { Redis } from "ioredis";
import { onTestFinished, vi } from "vitest";
import { revalue, worker } from "../../src/index.js";
import { bermudans, FLAT_MARKET } from "./books.js";
import { MAIN, node } from "./cli.js";
import { printed } from "./redis.js";

const base = { market: FLAT_MARKET, sigma: 0.01, backend: "wasm" } as const;
export const small = { ...base, paths: 1024, portfolio: bermudans(2) };
export const long = { ...base, paths: 131_072, portfolio: bermudans(60) };
let undisturbed;
export const expected = () => (undisturbed ??= revalue(long));

export async function workerProcess(url: string, env = {}) {
  const running = node([MAIN, "worker", "--cluster", url, "--threads", "1"], { env: { ...process.env, ...env } });
  onTestFinished(() => void running.child.kill("SIGKILL"));
  await printed(running.child.stderr, "is ready");
  return { child: running.child, done: running as Promise<any> };
}

export async function workerHere(cluster: string, options = {}) {
  const running = await worker({ cluster, threads: 1, ...options });
  onTestFinished(async () => void (await running.close()));
  return running;
}

export function client(port: number, options = {}) {
  const redis = new Redis(port, "127.0.0.1", options).on("error", () => {});
  onTestFinished(() => redis.disconnect());
  return redis;
}

/** An `onProgress` that acts once, when the first results are in and others are not. */
export function halfWay(act: () => unknown) {
  const acted = vi.fn(act);
  const onProgress = (done, count) => done > 0 && done < count && acted.mock.calls.length === 0 && acted();
  return { acted, onProgress };
}
