/** A GPU's owner, at full size. */
import { describe, expect, test } from "vitest";
import { bermudans, bermudansCsv, FLAT_CURVE_CSV, FLAT_MARKET } from "../support/books.js";
import { node, ratepathJson, scratch } from "../support/cli.js";
import { noBackend } from "../support/devices.js";
import { built, ratepathWithGpu } from "../support/gpu.js";

const file = scratch();
const files = ["--portfolio", file("book.csv", bermudansCsv(3000)), "--curve", file("curve.csv", FLAT_CURVE_CSV)];
const book = ["revalue", ...files, "--sigma", "0.01"];

describe.skipIf(await noBackend("webgpu"))("with a GPU whose every shader is broken", () => {
  async function run(args: string[]) {
    const { status, stdout } = await ratepathWithGpu("every shader is broken", [...args, "--json"], false);
    expect(status).toBe(0);
    return JSON.parse(stdout);
  }

  test.each([
    ["the example", ["revalue", "--example"]],
    ["a large book by the PDE", [...book, "--method", "pde"]],
  ])("%s never meets it", async (_, args) => {
    expect({ ...(await run(args)), backend: undefined }).toEqual({
      ...(await ratepathJson(...args)),
      backend: undefined,
    });
  });

  test("that book by Monte Carlo takes it, and ends with the CPU's values", async () => {
    const expected = await ratepathJson(...book);
    const warnings = [...expected.warnings, expect.stringContaining("the GPU failed")];
    expect(await run(book)).toEqual({ ...expected, warnings });
  });
});

test.skipIf(process.platform !== "linux" || (await noBackend("webgpu")))(
  "200 calls leave memory and threads within 10% of what 20 do, and the process ends by itself",
  async () => {
    const options = { market: FLAT_MARKET, sigma: 0.01, paths: 1024, portfolio: bermudans(1), backend: "webgpu" };
    const script = `
      import { readdirSync } from "node:fs";
      import { setTimeout } from "node:timers/promises";
      import { revalue } from ${built("index")};
      const seen = [];
      for (let call = 1; call <= 200; call++) {
        await revalue({ ...${JSON.stringify(options)}, seed: call });
        if (call !== 20 && call !== 200) continue;
        // Uncollected garbage moves a reading by up to 7%. Dawn frees its part a turn after the collection.
        for (let turn = 0; turn < 2; turn++) {
          gc();
          await setTimeout(50);
        }
        seen.push([process.memoryUsage.rss(), readdirSync("/proc/self/task").length]);
      }
      console.log(JSON.stringify(seen));`;
    const { stdout, stderr } = await node(["--expose-gc", "--input-type=module", "-e", script]);
    const [early, late] = JSON.parse(stdout);
    expect(stderr).toBe("");
    for (const i of [0, 1]) expect(late[i] / early[i]).toBeLessThan(1.1);
  },
);
