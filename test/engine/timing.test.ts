import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { clocked } from "../../kernels/checked-device.js";
import { beginComputing, beginWaiting } from "../../kernels/kernel-clock.js";
import { EXAMPLE_BOOK, EXAMPLE_MARKET } from "../../src/book/example.js";
import * as browser from "../../src/browser.js";
import { settingsOf } from "../../src/engine/options.js";
import { withRunner } from "../../src/engine/runners.js";
import { timed } from "../../src/engine/timing.js";
import { revalue } from "../../src/index.js";
import { NODE } from "../../src/node/platform.js";
import { threadRunner } from "../../src/node/threads.js";
import { ratepath, scratch } from "../support/cli.js";

const file = scratch();
const portfolio = EXAMPLE_BOOK.filter(({ type }) => type === "bermudan").slice(0, 1);
const BOOK = { portfolio, market: EXAMPLE_MARKET, backend: "wasm", threads: 1 } as const;

test.each([
  ["Node", revalue],
  ["a browser", browser.revalue],
])("in %s, timing adds its two figures and changes nothing else", async (_, revalue) => {
  const { timing, ...rest } = await revalue({ ...BOOK, timing: true });
  expect(rest).toStrictEqual(await revalue(BOOK));
  expect(timing!.kernelSeconds).toBeGreaterThan(0);
  expect(timing!.hostSeconds).toBeGreaterThan(0);
});

test("a closed form spends nothing in kernels", async () => {
  const swaps = EXAMPLE_BOOK.filter(({ type }) => type === "swap");
  expect((await revalue({ ...BOOK, portfolio: swaps, timing: true })).timing!.kernelSeconds).toBe(0);
});

test.skipIf(process.platform !== "linux")("a thread that is not running is charged nothing", async () => {
  const { timing } = await timed(NODE, async () => {
    const end = beginComputing();
    await sleep(200);
    end();
    return {};
  });
  expect(timing.kernelSeconds).toBeLessThan(0.1);
});

test("waits for a GPU that overlap count once", async () => {
  const gpu = clocked({ read: () => sleep(50) } as never, beginWaiting);
  const start = performance.now();
  const { timing } = await timed(NODE, () => Promise.all([1, 2, 3].map(() => gpu.read(undefined as never))));
  expect(timing.kernelSeconds).toBeGreaterThan(0.045);
  expect(timing.kernelSeconds).toBeLessThanOrEqual((performance.now() - start) / 1000);
});

test("the kernels of other threads count", async () => {
  const model = { name: "hull-white", meanReversion: 0.03, sigma: 0.01 };
  const job: any = { market: EXAMPLE_MARKET, model, settings: settingsOf({}), moves: [{}], measures: [] };
  const { timing, valued } = await timed(NODE, () =>
    withRunner(threadRunner(1), (runner) => runner.run(job, { trades: portfolio })),
  );
  expect(valued[0].method).toBe("mc");
  expect(timing.kernelSeconds).toBeGreaterThan(0);
});

test("the command line prints the figures of its JSON", async () => {
  const { stdout, stderr } = await ratepath(
    ...["delta-hedge", "--backend", "wasm"],
    ...["--timing", "--json", "--out", file("timed.json")],
  );
  const { kernelSeconds, hostSeconds } = JSON.parse(stdout).timing;
  expect(stderr.split("\n").at(-2)).toBe(`kernels ${kernelSeconds.toFixed(1)} s, host ${hostSeconds.toFixed(1)} s`);
  expect(kernelSeconds).toBeGreaterThan(0);
  expect(readFileSync(file("timed.json"), "utf8")).toBe(stdout);
});
