/** What the owner of a GPU gets, with the software adapter passing for one. */
import { afterEach, describe, expect, test, vi } from "vitest";
import { EXAMPLE_MARKET } from "../../src/book/example.js";
import { revalue } from "../../src/commands/revalue/revalue.js";
import { REPAYING_STEPS } from "../../src/engine/placement.js";
import { bermudans, bermudansCsv, FLAT_CURVE_CSV, FLAT_MARKET } from "../support/books.js";
import { node, ratepathJson, scratch } from "../support/cli.js";
import { noBackend } from "../support/devices.js";
import { FAULTS } from "../support/gpu-faults.js";
import { built, GPU_FAULTS, ratepathWithGpu, withGpu } from "../support/gpu.js";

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

  test("garbage collected just after a device fails to open neither crashes nor holds the process", async () => {
    const script = `
      import { FAULTS, passingForHardware } from ${GPU_FAULTS};
      import { gpuHere } from ${built("engine/shared-gpu")};
      import { NODE_DRIVERS } from ${built("node/drivers")};
      const closed = [];
      const refuse = (device) => (closed.push(device), FAULTS["the device cannot be opened"](device));
      const host = gpuHere(passingForHardware(NODE_DRIVERS, refuse).drivers);
      for (let turn = 0; turn < 10; turn++) {
        await host.open().catch(() => {});
        gc();
        await new Promise(setImmediate);
        gc();
      }
      console.log(closed.length);`;
    // glibc then overwrites what is freed, so that a use of it cannot pass by luck.
    const options = { env: { ...process.env, MALLOC_PERTURB_: "165" }, timeout: 60_000 };
    const ended = await node(["--expose-gc", "--input-type=module", "-e", script], options);
    expect(ended).toEqual({ status: 0, stdout: "10\n", stderr: "" });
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
});
