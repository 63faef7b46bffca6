import { createRequire } from "node:module";
import { describe, expect, it } from "vitest";
import { normalOf } from "../../kernels/random/inverse-normal.js";
import { drawNormals } from "../../kernels/random/normals.js";
import { SOBOL_BITS, SOBOL_DIMENSIONS, sobolDirections } from "../../kernels/random/sobol.js";
import { threefry } from "../../kernels/random/threefry.js";
import { normalCdf } from "../../src/math/normal.js";
import { noBackend, openDevice } from "../support/devices.js";
import { largest, mean } from "../support/reference.js";
import { recordOf } from "../../kernels/record.js";

const wasm = await openDevice("wasm");
const noGpu = await noBackend("webgpu");

async function draw(terms: object, device = wasm) {
  const full = {
    sampler: "sobol",
    seed: 1,
    stream: 0,
    steps: 9,
    firstGroup: 0,
    groups: 1,
    firstPoint: 0,
    points: 1024,
    ...terms,
  } as const;
  const values = await device.read(await drawNormals(device, full));
  const paths = full.groups * full.points;
  return Array.from({ length: full.steps }, (_, step) => [...values.subarray(step * paths, (step + 1) * paths)]);
}

// The known answers published with Random123: rounds, counter and key, result.
const PI = "243f6a88 85a308d3 13198a2e 03707344 a4093822 299f31d0 082efa98 ec4e6c89";
const KNOWN = [
  [13, "0 0 0 0 0 0 0 0", "531c7e4f 39491ee5 2c855a92 3d6abf9a"],
  [13, "ffffffff ".repeat(8).trim(), "c4189358 1c9cc83a d5881c67 6a0a89e0"],
  [13, PI, "4aa71d8f 734738c2 431fc6a8 ae6debf1"],
  [20, "0 0 0 0 0 0 0 0", "9c6ca96a e17eae66 fc10ecd4 5256a7d8"],
  [20, PI, "59cd1dbb b8879579 86b5d00c ac8b6d84"],
] as const;
const words = (text: string) => text.split(" ").map((word) => parseInt(word, 16));

for (const name of ["reference", "wasm", "webgpu"]) {
  it.skipIf(name === "webgpu" && noGpu)(`Threefry gives its published answers on ${name}`, async () => {
    const device = await openDevice(name);
    for (const [rounds, input, output] of KNOWN) {
      const trace = (g: any) => {
        // The counter differs from path to path as far as the compiler knows, so vector code is what is tested.
        const words = Object.values(g.params(recordOf(..."abcdefgh")));
        const counter = words.slice(0, 4).map((word) => word.add(g.path.shr(6)));
        const result = threefry(counter, words.slice(4), rounds);
        return result.flatMap((word) => [word.shr(16).toFloat(), word.and(0xffff).toFloat()]);
      };
      const sums = await device.run(
        { key: `${rounds}`, trace },
        { rows: 1, paths: 64, params: Uint32Array.from(words(input)), buffers: {} },
      );
      expect([0, 2, 4, 6].map((i) => (sums[i] * 65536 + sums[i + 1]) / 64)).toEqual(words(output));
    }
    device.close();
  });
}

it("the normal quantile inverts the distribution function, out to the last word", async () => {
  const input = Uint32Array.from({ length: 4096 }, (_, i) =>
    i < 32 ? 2 ** i - 1 : i === 32 ? 2 ** 32 - 1 : i * 1048573,
  );
  const buffers = { in: wasm.table(input), out: wasm.field(1, 4096) };
  const trace = (g: any) => (g.field("out").store(g.int(0), normalOf(g.ints("in")(g.path))), []);
  await wasm.run({ key: "quantile", trace }, { rows: 1, paths: 4096, params: Uint32Array.of(0), buffers });
  (await wasm.read(buffers.out)).forEach((z, i) => {
    const u = ((input[i] >>> 9) + 0.5) / 2 ** 23;
    expect(normalCdf(z - 1e-5)).toBeLessThan(u);
    expect(normalCdf(z + 1e-5)).toBeGreaterThan(u);
  });
});

it("the direction numbers give the points of an independent Sobol generator", () => {
  const { Sobol } = createRequire(import.meta.url)("lobos");
  const theirs = new Sobol(SOBOL_DIMENSIONS, { params: "new-joe-kuo-6.1000", resolution: 32 }).take(4096);
  const directions = sobolDirections(SOBOL_DIMENSIONS);
  for (const index of [1, 2, 77, 1000, 4095]) {
    const gray = index ^ (index >> 1);
    const ours = Array.from({ length: SOBOL_DIMENSIONS }, (_, dimension) => {
      let reversed = 0;
      for (let bit = 0; bit < 12; bit++) if ((gray >> bit) & 1) reversed ^= directions[dimension * SOBOL_BITS + bit];
      return [...Array(12).keys()].reduce((sum, bit) => sum + ((reversed >> bit) & 1) / 2 ** (bit + 1), 0);
    });
    expect(ours).toEqual([...theirs[index]]);
  }
});

describe("normals", () => {
  it("scrambled Sobol points keep one point in each stratum, for the first step and for the sum of the others", async () => {
    const [first, ...rest] = await draw({ points: 256 });
    const total = first.map((_, path) => rest.reduce((sum, step) => sum + step[path], 0) / Math.sqrt(rest.length));
    for (const values of [first, total]) {
      const quantiles = values.map(normalCdf).sort((a, b) => a - b);
      expect(largest(quantiles.map((u, i) => 256 * u - i - 0.5))).toBeLessThan(0.501);
    }
  });

  it.each(["sobol", "pseudo", "antithetic"])(
    "%s steps are standard and uncorrelated, past the Sobol table too",
    async (sampler) => {
      const all = await draw({ sampler, steps: 301, points: 16384 });
      const steps = [0, 1, 2, 150, 151, 299, 300].map((step) => all[step]);
      steps.forEach((a, i) => {
        expect(Math.abs(mean(a))).toBeLessThan(0.03);
        expect(Math.abs(mean(a.map((z) => z ** 4)) - 3)).toBeLessThan(0.4);
        steps.forEach((b, j) =>
          expect(Math.abs(mean(a.map((z, path) => z * b[path])) - Number(i === j))).toBeLessThan(0.05),
        );
      });
    },
  );

  it.each(["sobol", "pseudo"])("a %s path is the same in whichever block it is drawn", async (sampler) => {
    const whole = await draw({ sampler, groups: 4, points: 256 });
    const part = await draw({ sampler, firstGroup: 2, firstPoint: 128, points: 64 });
    expect(part).toEqual(whole.map((step) => step.slice(2 * 256 + 128, 2 * 256 + 192)));
  });

  it.each([{ seed: 2 }, { seed: 2 ** 32 + 1 }, { stream: 1 }, { firstGroup: 1 }])(
    "%o gives other paths",
    async (change) => {
      for (const sampler of ["sobol", "pseudo"]) {
        const [[a], [b]] = [await draw({ sampler }), await draw({ sampler, ...change })];
        expect(a.filter((z, path) => Math.abs(z - b[path]) < 1e-4).length).toBeLessThan(5);
      }
    },
  );
});

it("normals that are ordered by principal components stay independent, and their sum is far more even", async () => {
  const [steps, points] = [70, 1024];
  const device = wasm;
  const draw = {
    sampler: "sobol",
    seed: 3,
    stream: 0,
    firstGroup: 0,
    groups: 1,
    firstPoint: 0,
    points,
    steps,
  } as const;
  const all = await device.read(await drawNormals(device, { ...draw, ordering: { steps: 60, decay: 1e3 } }));
  const moment = (of: (path: number) => number) =>
    Array.from({ length: points }, (_, path) => of(path)).reduce((a, b) => a + b) / points;
  for (const [i, j] of [
    [0, 0],
    [0, 1],
    [30, 30],
    [30, 31],
    [59, 59],
    [59, 60],
    [69, 69],
  ])
    expect(Math.abs(moment((path) => all[i * points + path] * all[j * points + path]) - Number(i === j))).toBeLessThan(
      0.1,
    );
  // E max(W, 0) is its deviation over √(2π). Plain draws would be about 5% off.
  const walk = (path: number) =>
    Array.from({ length: 40 }, (_, step) => all[step * points + path]).reduce((a, b) => a + b);
  expect(moment((path) => Math.max(0, walk(path))) / Math.sqrt(40 / (2 * Math.PI))).toBeCloseTo(1, 2);
});
