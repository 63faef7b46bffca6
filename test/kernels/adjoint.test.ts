import fc from "fast-check";
import { afterAll, describe, expect, it } from "vitest";
import { adjointOf } from "../../kernels/adjoint.js";
import { recordOf } from "../../kernels/record.js";
import { noBackend, openDevice } from "../support/devices.js";

const PATHS = 64;
const COUNT = recordOf("count");

/** Each is a function of two numbers, which differ from path to path, and of a row's count. */
const FUNCTIONS: Record<string, (a: any, b: any, g: any) => any> = {
  add: (a, b) => a.add(b),
  sub: (a, b) => a.sub(b),
  neg: (a) => a.neg(),
  mul: (a, b) => a.mul(b),
  div: (a, b) => a.div(b),
  min: (a, b) => a.min(b),
  max: (a, b) => a.max(b),
  abs: (a, b) => a.sub(b).abs(),
  sqrt: (a) => a.sqrt(),
  exp: (a) => a.exp(),
  log: (a) => a.log(),
  select: (a, b) => a.lt(b).select(a.mul(2), b.mul(3)),
  "a whole part": (a, b) => a.toInt().toFloat().mul(b),
  "a value that is used twice": (a, b) => a.mul(a).sub(a.neg()).mul(b),
  "a scan": (a, b, g) =>
    g.scan(g.params(COUNT).count, [a, b], (_, [x, y]) => [x.mul(y).add(a).log(), y.add(x.div(b)).sqrt().add(1)])[0],
};

/** The function, summed over paths. `watching` marks its two inputs. */
const kernelOf = (name: string, watching: boolean) => ({
  key: `${name} ${watching}`,
  trace(g) {
    const [a, b] = [0, 1].map((i) => {
      const input = g.floats("inputs")(g.int(0))(i);
      return watching ? g.watch(input, g.int(i)) : input;
    });
    const spread = g.path.toFloat().div(PATHS);
    return [FUNCTIONS[name](a.add(spread), b.add(spread.mul(spread).mul(0.5)), g)];
  },
});

async function run(device, kernel, inputs: number[], more = {}) {
  const buffers = { inputs: device.table(Float64Array.from(inputs)) };
  const sums = await device.run(kernel, { rows: 2, paths: PATHS, params: Uint32Array.of(5, 0), buffers, ...more });
  buffers.inputs.dispose();
  return [...sums];
}

const reference = await openDevice("reference");

/** By row: the value, and its central differences by each input. */
async function byDifferences(name: string, inputs: number[]) {
  const STEP = 1e-7;
  const at = (moved: number, size: number) =>
    run(
      reference,
      kernelOf(name, false),
      inputs.map((input, i) => (i === moved ? input + size : input)),
    );
  const columns = [await at(0, 0)];
  for (const i of [0, 1]) {
    const [up, down] = [await at(i, STEP), await at(i, -STEP)];
    columns.push(up.map((value, row) => (value - down[row]) / (2 * STEP)));
  }
  return [0, 1].flatMap((row) => columns.map((column) => column[row]));
}

// No path lies on a kink: the two inputs never differ by a number that the paths can make up.
const inputs = fc
  .tuple(fc.integer({ min: 8, max: 16 }), fc.integer({ min: 8, max: 16 }))
  .map(([a, b]) => [a / 8 + 3e-5, b / 8 + 9e-5]);

for (const backend of ["reference", "wasm", "native", "webgpu", "tfjs"]) {
  const absent = await noBackend(backend);
  describe.skipIf(absent)(`on ${backend}`, async () => {
    const device = absent ? undefined! : await openDevice(backend);
    afterAll(() => device.close());
    const tolerance = backend === "reference" ? 1e-6 : 1e-4;

    it.each(Object.keys(FUNCTIONS))("the adjoint of %s gives its finite differences", async (name) => {
      const adjoint = adjointOf(kernelOf(name, true));
      const property = fc.asyncProperty(inputs, async (at) => {
        const found = await run(device, adjoint, at, { tallies: 2, tapeLength: 5 });
        (await byDifferences(name, at)).forEach((expected, i) =>
          expect(Math.abs(found[i] - expected)).toBeLessThan(tolerance * Math.max(1, Math.abs(expected))),
        );
      });
      await fc.assert(property, { seed: 1, numRuns: backend === "reference" ? 10 : 2 });
    });
  });
}

it("a kernel that stores has no adjoint", async () => {
  const trace = (g) => (g.field("out").store(g.int(0), g.path.toFloat()), [g.float(0)]);
  await expect(async () => run(reference, adjointOf({ key: "stores", trace }), [0])).rejects.toThrow("has no adjoint");
});
