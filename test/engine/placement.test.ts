/** What the owner of a GPU gets, with the software adapter passing for one. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { afterEach, describe, expect, test, vi } from "vitest";
import { EXAMPLE_MARKET } from "../../src/book/example.js";
import { hedge } from "../../src/commands/hedge/hedge.js";
import { revalue } from "../../src/commands/revalue/revalue.js";
import { simulate } from "../../src/commands/simulate/simulate.js";
import { REPAYING_STEPS } from "../../src/engine/placement.js";
import { NODE } from "../../src/node/platform.js";
import { bermudans, bermudansCsv, FLAT_CURVE_CSV, FLAT_MARKET } from "../support/books.js";
import { node, ratepathJson, scratch } from "../support/cli.js";
import { noBackend } from "../support/devices.js";
import { FAULTS, lose, refusingAbove } from "../support/gpu-faults.js";
import { built, ratepathWithGpu, withGpu } from "../support/gpu.js";
import { mortgage } from "../support/reference.js";

const file = scratch();
const portfolio = [{ ...bermudans(1)[0], maturity: "3Y" }];
const engine = { market: FLAT_MARKET, sigma: 0.01, paths: 1024, sampler: "pseudo" } as const;
const small = { ...engine, degree: 1, portfolio };
const onGpu = { ...small, backend: "webgpu" } as const;

const usual = { ...REPAYING_STEPS };
const everyJobIsLarge = () => (REPAYING_STEPS.gpu = 1);
afterEach(() => void Object.assign(REPAYING_STEPS, usual));

describe.skipIf(await noBackend("webgpu"))("with a GPU", () => {
  const sound = withGpu();

  test("a small job opens no device, and the PDE keeps its threads", async () => {
    const { seen, platform } = withGpu();
    expect((await revalue(small, platform)).backend).toBe("wasm");
    const threads = vi.fn(() => Promise.reject(new Error("threads were asked for")));
    const book = Array.from({ length: 3000 }, (_, i) => ({ ...portfolio[0], id: `${i}`, maturity: "30Y" }));
    await expect(
      revalue({ market: EXAMPLE_MARKET, portfolio: book, method: "pde", threads: 2 }, { ...platform, threads }),
    ).rejects.toThrow("threads were asked for");
    expect(seen.devices).toBe(0);
  });

  test("a large one takes it, and later calls keep its device and kernels", async () => {
    everyJobIsLarge();
    const first = await revalue(small, sound.platform);
    const { pipelines } = sound.seen;
    expect([first.backend, first.warnings]).toEqual(["webgpu", []]);
    expect(await revalue(small, sound.platform)).toEqual(first);
    expect(sound.seen).toMatchObject({ devices: 1, pipelines });
  });

  test("the read-backs do not grow with a trade's dates", async () => {
    const readBacks = async (frequency) => {
      const before = sound.seen.readBacks;
      await revalue({ ...onGpu, portfolio: [{ ...portfolio[0], frequency }] }, sound.platform);
      return sound.seen.readBacks - before;
    };
    const annual = await readBacks("annual");
    expect(annual).toBeLessThan(4);
    expect(await readBacks("monthly")).toBe(annual);
  });

  describe.each(Object.keys(FAULTS))("where %s", (fault) => {
    const files = ["--portfolio", file("book.csv", bermudansCsv(1)), "--curve", file("curve.csv", FLAT_CURVE_CSV)];
    const job = ["revalue", ...files, ..."--sigma 0.01 --paths 1024 --degree 1 --sampler pseudo".split(" ")];

    test("auto prints the CPU's JSON, with one warning", async () => {
      const { status, stdout, stderr } = await ratepathWithGpu(fault, [...job, "--json"]);
      const warnings = [expect.stringContaining("the GPU failed, so the run went on on the CPU")];
      expect([status, JSON.parse(stdout)]).toEqual([0, { ...(await ratepathJson(...job)), warnings }]);
      expect(stderr.trimEnd().split("\n")).toEqual(warnings);
    });

    test("webgpu by name fails, and says why", async () => {
      await expect(revalue(onGpu, withGpu(FAULTS[fault]).platform)).rejects.toThrow(/--backend wasm|refused a device/);
    });
  });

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

  test("a caller may stop a thread that is using it, and the process ends by itself", async () => {
    const thread = file(
      "thread.mjs",
      `import { parentPort } from "node:worker_threads";
       import { revalue } from ${built("index")};
       parentPort.postMessage((await revalue(${JSON.stringify(onGpu)})).total.value);
       await revalue(${JSON.stringify({ ...onGpu, paths: 2 ** 24 })});`,
    );
    const main = `
      const thread = new (require("node:worker_threads").Worker)(${JSON.stringify(thread)});
      thread.on("message", (value) => setTimeout(() => thread.terminate().then(() => console.log(value)), 300));`;
    const { status, stdout, stderr } = await node(["-e", main]);
    expect([status, stderr]).toEqual([0, ""]);
    expect(Number(stdout)).toBe((await revalue(onGpu, sound.platform)).total.value);
  });
});
