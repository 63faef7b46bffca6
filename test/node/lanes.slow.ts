/** Where the processor lacks vectors of some width, the compiler makes them of narrower ones. So each can be run anywhere. */
import { spawnSync } from "node:child_process";
import { afterEach, describe, expect, test, vi } from "vitest";
import { exposure } from "../../src/commands/exposure/exposure.js";
import { revalue } from "../../src/commands/revalue/revalue.js";
import { lanesOf } from "../../src/node/native/compiler.js";
import { nativeDriver } from "../../src/node/native/toolchain.js";
import { NODE } from "../../src/node/platform.js";
import { bermudans, FLAT_MARKET } from "../support/books.js";
import { scratch } from "../support/cli.js";
import { missing } from "../support/needs.js";

const file = scratch();
const JOB = { market: FLAT_MARKET, portfolio: bermudans(2), sigma: 0.01, paths: 1000, threads: 1, degree: 2 };
const notX86 = process.arch !== "x64";

afterEach(() => void vi.unstubAllEnvs());

/** `sources` gathers the C that it compiles. */
function withLanes(CC: string, lanes: number) {
  vi.stubEnv("CC", CC);
  vi.stubEnv("XDG_CACHE_HOME", file("cache"));
  const driver = nativeDriver();
  const sources = new Set<string>();
  async function open() {
    const toolchain = await driver.open();
    return { ...toolchain, lanes, load: (source: string) => (sources.add(source), toolchain.load(source)) };
  }
  const platform: any = { ...NODE, drivers: { ...NODE.drivers, native: async () => ({ ...driver, open }) } };
  return { sources, platform };
}

test.skipIf(notX86)("the lanes are those of the processor's widest vectors", () => {
  expect(["sse2 avx", "sse2 avx2", "avx2 avx512f avx512dq"].map(lanesOf)).toEqual([4, 8, 16]);
});

for (const CC of ["gcc", "clang"]) {
  describe.skipIf(missing(CC, spawnSync(CC, ["--version"]).status === 0))(`under ${CC}`, () => {
    test.each([
      [4, "values and adjoints", revalue, { greeks: ["delta"] }],
      [8, "values and adjoints", revalue, { greeks: ["delta"] }],
      [16, "values and adjoints", revalue, { greeks: ["delta"] }],
      [16, "exposure", exposure, { step: "2Y" }],
    ])("%i lanes give the digits of wasm: %s", async (lanes, _, command: any, options) => {
      const { sources, platform } = withLanes(CC, lanes);
      const native = await command({ ...JOB, ...options, backend: "native" }, platform);
      expect([...sources][0]).toContain(`vector_size(${4 * lanes})`);
      expect({ ...native, backend: "wasm" }).toEqual(await command({ ...JOB, ...options, backend: "wasm" }, NODE));
    });

    test.skipIf(notX86)("16 lanes compile to the instructions of AVX-512", async () => {
      const { sources, platform } = withLanes(CC, 16);
      await revalue({ ...JOB, backend: "native" }, platform);
      const flags = ["-O2", "-mavx512f", "-fno-math-errno", "-S", "-o", "-", "-x", "c", "-"];
      const compiled = [...sources].map((input) =>
        spawnSync(CC, flags, { input, encoding: "utf8", maxBuffer: 2 ** 26 }),
      );
      for (const { status, stderr } of compiled) expect(status, stderr).toBe(0);
      const assembly = compiled.map(({ stdout }) => stdout).join();
      for (const op of ["vminps", "vmaxps", "vsqrtps"]) expect(assembly.match(`${op}.*%zmm`), op).not.toBeNull();
    });
  });
}
