import { spawnSync } from "node:child_process";
import { describe, expect, test } from "vitest";
import { SIMULATED_MODELS } from "../../src/commands/devices/check.js";
import { MAIN, node, scratch } from "../support/cli.js";
import { missing } from "../support/needs.js";
import { bermudansCsv } from "../support/books.js";

const file = scratch();
const bullets = ["--portfolio", file("book.csv", bermudansCsv(2))];

for (const CC of ["gcc", "clang"]) {
  describe.skipIf(missing(CC, spawnSync(CC, ["--version"]).status === 0))(`under ${CC}`, () => {
    async function jsonOn(backend: string, args: string[]) {
      const env = { ...process.env, CC, XDG_CACHE_HOME: file("cache") };
      const { stdout, stderr } = await node([MAIN, ...args, "--backend", backend, "--json"], { env });
      expect(stdout, stderr).toContain(`"backend":"${backend}"`);
      return { ...JSON.parse(stdout), backend: undefined };
    }
    const revalue = ["revalue", "--example", "--method", "mc", "--paths", "1024", "--threads", "1"];

    test.each([
      ...SIMULATED_MODELS.map(
        (model) => [model, [...revalue, "--model", model, ...(model === "swap-stock" ? bullets : [])]] as const,
      ),
      ["adjoints", [...revalue, "--greeks", "delta,vega"]],
      ["bounds", [...revalue, "--upper-bound", "--sampler", "pseudo"]],
    ])("native prints the JSON of wasm: %s", async (_, args) => {
      const [native, wasm] = await Promise.all(["native", "wasm"].map((backend) => jsonOn(backend, [...args])));
      expect(native).toEqual(wasm);
    });
  });
}
