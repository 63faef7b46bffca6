/** The WGSL kernels at the edge of what the specification promises, and on a second driver. */
import { describe, expect, test } from "vitest";
import { EXAMPLE_MARKET, EXAMPLE_BOOK } from "../../src/book/example.js";
import { checkBackends, SIMULATED_MODELS } from "../../src/commands/devices/check.js";
import { revalue } from "../../src/commands/revalue/revalue.js";
import { NODE } from "../../src/node/platform.js";
import { MAIN, node } from "../support/cli.js";
import { noBackend } from "../support/devices.js";
import { rewritingShaders } from "../support/gpu-faults.js";
import { built, withGpu } from "../support/gpu.js";
import { expectSameGreeks } from "../support/greeks.js";
import { missing } from "../support/needs.js";
import { bermudan, flatMarket, largest, referenceBook, referenceCases } from "../support/reference.js";

/**
 * WGSL, section 15.7.4: exp may miss by 3 + 2|x| units in the last place, log by 3 or within [0.5, 2] by 2⁻²¹, and a
 * quotient by 2.5. A square root is one over an inverse root, which may miss by 2. `lean` picks each error's sign.
 */
const atTheEdge = (lean: string) => (code: string) =>
  code
    .replace(/= (exp|log|sqrt)\((v\d+)\);/g, "= edge_$1($2);")
    .replace(/= (v\d+) \/ (v\d+);/g, "= off($1 / $2, 2.5);")
    // Every sum and product flushes a subnormal result. Integers pass unchanged.
    .replace(/let (v\d+) = (v\d+ [-+*] v\d+);/g, "let $1 = select($2, ($2) - ($2), abs(f32($2)) < 1.1754944e-38f);") +
  `
  fn lean(x: f32) -> f32 { return ${lean}; }
  fn off(x: f32, ulps: f32) -> f32 {
    let ulp = bitcast<f32>(bitcast<u32>(x) & 0x7f800000u) * 1.1920929e-7f;
    return x + lean(x) * ulps * ulp;
  }
  fn edge_exp(x: f32) -> f32 { return off(exp(x), 3.0 + 2.0 * abs(x)); }
  fn edge_log(x: f32) -> f32 { return select(off(log(x), 3.0), log(x) + lean(x) * 4.7683716e-7f, x >= 0.5 && x <= 2.0); }
  fn edge_sqrt(x: f32) -> f32 { return off(sqrt(x), 4.5); }`;

const passing = SIMULATED_MODELS.map((model) => expect.objectContaining({ model, passed: true }));

describe.skipIf(await noBackend("webgpu"))("on WebGPU", () => {
  const { seen, platform: plain } = withGpu();

  describe.each([
    ["up", "1.0"],
    ["down", "-1.0"],
    ["either way", "f32(bitcast<u32>(x) & 2u) - 1.0"],
  ])("with every function off %s, and subnormals flushed", (_, lean) => {
    const { platform } = withGpu(rewritingShaders(atTheEdge(lean)));

    test("every model agrees with reference", async () => {
      expect(await checkBackends([{ backend: "webgpu" }], platform)).toEqual(passing);
    });

    test("a long monthly trade keeps its value and its Greeks", async () => {
      const portfolio = [bermudan({ notional: 1e4, maturity: "30Y", frequency: "monthly" })];
      const options = { market: flatMarket(), sigma: 0.01, portfolio, paths: 1024, greeks: ["delta", "vega"] } as const;
      const [edge, exact] = [
        await revalue({ ...options, backend: "webgpu" }, platform),
        await revalue({ ...options, backend: "webgpu" }, plain),
      ];
      expect(edge.total.value).not.toBe(exact.total.value);
      expect(Math.abs(edge.total.value - exact.total.value)).toBeLessThan(0.2);
      expectSameGreeks(portfolio, edge.trades, exact.trades);
    });
  });

  test("the example takes at most 30 read-backs", async () => {
    const before = seen.readBacks;
    await revalue({ market: EXAMPLE_MARKET, portfolio: EXAMPLE_BOOK, backend: "webgpu" }, plain);
    expect(seen.readBacks - before).toBeLessThanOrEqual(30);
  });

  test("the reference tables hold as on wasm", async () => {
    for (const [file, book] of [
      ["hull-white.csv", "book.csv"],
      ["behavioural.csv", "behavioural-book.csv"],
    ]) {
      const [{ rows, options }] = referenceCases(file);
      const portfolio = (await referenceBook(book)).filter(({ id }) => rows.some((row) => row.id === id));
      const { trades } = await revalue({ ...(await options()), portfolio, backend: "webgpu" }, plain);
      const errors = rows.map(({ id, value }) => (trades.find((trade) => trade.id === id)!.value - +value) / 100);
      expect(largest(errors)).toBeLessThan(1);
    }
  });

  test.each([1, 4, 10])("a fit of degree %i is steady with few paths in the money", async (degree) => {
    const portfolio = [0.005, 0.04, 0.09].map((rate) => bermudan({ id: `${rate}`, notional: 1e4, rate }));
    const options = { market: flatMarket(), sigma: 0.005, portfolio, paths: 1024, degree };
    const [gpu, host] = [
      await revalue({ ...options, backend: "webgpu" }, plain),
      await revalue({ ...options, backend: "reference" }, NODE),
    ];
    expect(largest(gpu.trades.map(({ value }, i) => value - host.trades[i].value))).toBeLessThan(0.05);
  });
});

const { RATEPATH_SECOND_DRIVER: driver } = process.env;

test.skipIf(missing("RATEPATH_SECOND_DRIVER, the Vulkan manifest of Mesa's lavapipe", driver !== undefined))(
  "every model agrees with reference on a second driver",
  async () => {
    const env = { ...process.env, VK_ICD_FILENAMES: driver };
    const { stdout, stderr } = await node([MAIN, "devices", "--check", "--backend", "webgpu", "--json"], { env });
    const { backends, checks } = JSON.parse(stdout);
    expect(backends.find(({ name }) => name === "webgpu").detail).toMatch(/llvmpipe/);
    expect([stderr, checks]).toEqual(["", passing]);
  },
);

test.skipIf(missing("two Vulkan drivers", !!driver && !!process.env.VK_ICD_FILENAMES))(
  "--gpus chooses among adapters",
  async () => {
    const env = { ...process.env, VK_ICD_FILENAMES: `${driver}:${process.env.VK_ICD_FILENAMES}` };
    const script = `
    import { onCard } from ${built("engine/cards")};
    import { tryBackend } from ${built("engine/backends")};
    import { NODE_DRIVERS } from ${built("node/drivers")};
    for (const [card, { name }] of (await NODE_DRIVERS.cards("webgpu")).entries())
      console.log(name, "gives", (await tryBackend("webgpu", onCard(NODE_DRIVERS, card))).detail);`;
    const { stdout } = await node(["--input-type=module", "-e", script], { env });
    expect(stdout.trim().split("\n").sort()).toEqual([
      expect.stringMatching(/^SwiftShader.* gives SwiftShader/),
      expect.stringMatching(/^llvmpipe.* gives .*llvmpipe/),
    ]);
  },
);
