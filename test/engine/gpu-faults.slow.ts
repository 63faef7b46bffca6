/** What the owner of a GPU gets, with the software adapter passing for one. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { afterEach, describe, expect, test } from "vitest";
import { hedge } from "../../src/commands/hedge/hedge.js";
import { revalue } from "../../src/commands/revalue/revalue.js";
import { simulate } from "../../src/commands/simulate/simulate.js";
import { REPAYING_STEPS } from "../../src/engine/placement.js";
import { NODE } from "../../src/node/platform.js";
import { bermudans, FLAT_MARKET } from "../support/books.js";
import { node, scratch } from "../support/cli.js";
import { noBackend } from "../support/devices.js";
import { FAULTS, lose, refusingAbove } from "../support/gpu-faults.js";
import { built, withGpu } from "../support/gpu.js";
import { mortgage } from "../support/reference.js";

const file = scratch();
const portfolio = [{ ...bermudans(1)[0], maturity: "3Y" }];
const engine = { market: FLAT_MARKET, sigma: 0.01, paths: 1024, sampler: "pseudo" } as const;
const small = { ...engine, degree: 1, portfolio };
const onGpu = { ...small, backend: "webgpu" } as const;

const usual = { ...REPAYING_STEPS };
afterEach(() => void Object.assign(REPAYING_STEPS, usual));

describe.skipIf(await noBackend("webgpu"))("with a GPU", () => {
  const sound = withGpu();

  const loans = [mortgage({ maturity: "1Y", prepayment: "logistic:4:35:-3:2.5" })];
  test.each([
    ["revalue", (platform) => revalue(onGpu, platform)],
    ["hedge", (platform) => hedge({ ...engine, portfolio: loans, backend: "webgpu" }, platform)],
    ["simulate", (platform) => simulate({ ...engine, horizon: "1Y", backend: "webgpu" }, platform)],
  ])("%s replaces a lost device, and no digit changes", async (_, command) => {
    const { seen, platform } = withGpu((device, number) => number === 0 && lose(device, 2));
    expect(await command(platform)).toEqual(await command(sound.platform));
    expect(seen.devices).toBe(2);
  });

  test("a device that is lost every time ends in a message that names another back end", async () => {
    const { platform } = withGpu(FAULTS["the device is lost again and again"]);
    await expect(revalue(onGpu, platform)).rejects.toThrow(/lost.*3 times in a row: try --backend wasm/s);
  });

  test("a refused allocation is tried again smaller", async () => {
    const options = { ...onGpu, portfolio: bermudans(24) };
    const { seen, platform } = withGpu(refusingAbove(2 ** 19));
    const [{ total }, expected] = [await revalue(options, platform), await revalue(options, sound.platform)];
    expect(seen.devices).toBeGreaterThan(1);
    expect(total.value / expected.total.value).toBeCloseTo(1, 5);
  });

  test("a checkpoint goes on on the back end that the message advises, and records it", async () => {
    const options = { ...small, checkpoint: file("switched") };
    const failing = withGpu(FAULTS["the device is lost again and again"]).platform;
    await expect(revalue({ ...options, backend: "webgpu" }, failing)).rejects.toThrow("try --backend wasm");
    expect(await revalue({ ...options, backend: "wasm" }, failing)).toEqual(await revalue(small, NODE));
    expect(JSON.parse(readFileSync(join(file("switched"), "checkpoint.json"), "utf8"))).toMatchObject({
      inputs: { "--backend": "webgpu" },
      switchedTo: ["wasm"],
    });
  });
});

// gpu.js starts a new child for each call, which must be at work when the thread is stopped.
for (const [backend, stopAfterMs] of [
  ["webgpu", 300],
  ["gpujs", 3000],
] as const) {
  test.skipIf(await noBackend(backend))(
    `a caller may stop a thread that is using ${backend}, and the process ends by itself`,
    async () => {
      const options = { ...small, backend };
      const thread = file(
        "thread.mjs",
        `import { parentPort } from "node:worker_threads";
       import { revalue } from ${built("index")};
       parentPort.postMessage((await revalue(${JSON.stringify(options)})).total.value);
       await revalue(${JSON.stringify({ ...options, paths: 2 ** 24 })});`,
      );
      const main = `
      const thread = new (require("node:worker_threads").Worker)(${JSON.stringify(thread)});
      thread.on("message", (value) => setTimeout(() => thread.terminate().then(() => console.log(value)), ${stopAfterMs}));`;
      const { status, stdout, stderr } = await node(["-e", main]);
      expect([status, stderr]).toEqual([0, ""]);
      expect(Number(stdout)).toBe((await revalue(options, NODE)).total.value);
    },
  );
}
