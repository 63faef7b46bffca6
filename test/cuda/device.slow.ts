/** The back end in this process, on the stand-in for the driver. */
import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { NODE } from "../../dist/src/node/platform.js";
import { loadKoffi } from "../../src/node/koffi.js";
import { describeLanguage } from "../kernels/language.js";
import { openDevice } from "../support/devices.js";
import { built } from "../support/gpu.js";
import { largest } from "../support/reference.js";
import { RUNS } from "./every-command.js";
import { noStandIn, standIn } from "./stand-in.js";

const absent = noStandIn();
if (!absent) {
  Object.assign(process.env, standIn());
  (await loadKoffi()).load(join(process.env.STAND_IN_FOLDER!, "libcuda.so.1"));
}

describeLanguage("cuda", absent);

describe.skipIf(absent)("on the stand-in", () => {
  test.each(RUNS)("$name: within 0.2 bp of reference", async ({ run, figuresOf }) => {
    const [found, right] = [await run("cuda", NODE), await run("reference", NODE)];
    const distances = figuresOf(right).map((figure, i) => 1e4 * (figuresOf(found)[i] - figure));
    expect(distances.length).toBeGreaterThan(0);
    expect(largest(distances)).toBeLessThan(0.2);
  });

  test("tables that are larger than the pinned memory, or that fill it between two waits, come back whole", async () => {
    const device = await openDevice("cuda");
    const tables = [5e6, 1.5e6, 1.5e6, 3].map((length, k) => Float64Array.from({ length }, (_, i) => i + k));
    const buffers = tables.map((data) => device.table(data));
    for (const [k, buffer] of buffers.entries()) {
      expect(Buffer.compare(Buffer.from((await device.read(buffer)).buffer), Buffer.from(tables[k].buffer))).toBe(0);
      buffer.dispose();
    }
    device.close();
  });

  test("more rows than a grid may have are each run", async () => {
    const device = await openDevice("cuda");
    const rows = 66_000;
    const trace = (g) => [g.params({ read: (at) => at(0) }).toFloat()];
    const params = Uint32Array.from({ length: rows }, (_, row) => row);
    const sums = await device.run({ key: "rows", trace }, { rows, paths: 64, params, buffers: {} });
    expect(sums.every((sum, row) => sum === 64 * row) && sums.length).toBe(rows);
    device.close();
  });

  test.each([
    [
      "went out of bounds",
      `await run((g) => [g.array("t")(g.path.add(1))], { t: device.table(new Float64Array(64)) })`,
    ],
    ["has leaked", "device.table(new Float64Array(64)); device.close()"],
    ["cuLaunchKernel needs gridX > 0", `(await context.load(TOTALS)).launch([0, 1], [0, 0, 0, 0, 0, 0, 0])`],
    ["located needs", "context.clear(256, 1)"],
  ])("the stand-in ends a process that %s", (reason, script) => {
    const whole = `
      import { openBackend } from ${built("engine/backends")};
      import { NODE_DRIVERS } from ${built("node/drivers")};
      import { Driver } from ${built("node/cuda/driver")};
      import { Nvrtc } from ${built("node/cuda/nvrtc")};
      import { loadKoffi } from ${built("node/koffi")};
      import { TOTALS } from ${built("../kernels/backends/cuda/source")};
      const { device } = await openBackend("cuda", NODE_DRIVERS);
      const run = (trace, buffers) => device.run({ key: "k", trace }, { rows: 1, paths: 64, params: Uint32Array.of(0), buffers });
      const [driver, nvrtc] = [new Driver(await loadKoffi()), new Nvrtc(await loadKoffi(), process.env.RATEPATH_NVRTC)];
      const context = driver.open(driver.cards[0], async ({ text }) => nvrtc.compile(text, 80).cubin);
      ${script}`;
    const { status, stderr } = spawnSync(process.execPath, ["--input-type=module", "-e", whole], { encoding: "utf8" });
    expect([status, stderr]).toEqual([70, expect.stringContaining(reason)]);
  });
});
