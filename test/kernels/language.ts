/** What every back end must make of the language. */
import fc from "fast-check";
import { afterAll, describe, expect, it } from "vitest";
import { Tracer } from "../../kernels/trace.js";
import { openDevice } from "../support/devices.js";
import { recordOf } from "../../kernels/record.js";

export function describeLanguage(name: string, absent: boolean) {
  describe.skipIf(absent)(`the ${name} back end`, async () => {
    const device = absent ? undefined! : await openDevice(name);
    afterAll(() => device.close());

    /** Applies a traced function to 64 pairs of numbers. */
    async function map(key: string, f: (a: any, b: any) => any, a: number[], b = a) {
      const buffers = { in: device.table(Float64Array.from([...a, ...b])), out: device.field(1, 64) };
      const trace = (g: Tracer) => {
        const read = g.floats("in")(g.path);
        g.field("out").store(g.int(0), f(read(0), read(64)));
        return [];
      };
      await device.run({ key, trace }, { rows: 1, paths: 64, params: Uint32Array.of(0), buffers });
      const values = await device.read(buffers.out);
      Object.values(buffers).forEach((buffer) => buffer.dispose());
      return values;
    }

    const OPS: [string, (a: any, b: any) => any, (a: number, b: number) => number][] = [
      ["arithmetic", (a, b) => a.mul(b).sub(a).div(b.abs().add(1)).neg(), (a, b) => -(a * b - a) / (Math.abs(b) + 1)],
      ["min and max", (a, b) => a.min(b).add(a.max(0).mul(2)), (a, b) => Math.min(a, b) + 2 * Math.max(a, 0)],
      ["exp", (a) => a.exp(), (a) => Math.exp(a)],
      ["log", (a) => a.mul(a).add(1e-6).log(), (a) => Math.log(a * a + 1e-6)],
      ["sqrt", (a) => a.abs().sqrt(), (a) => Math.sqrt(Math.abs(a))],
      ["select", (a, b) => a.lt(b).select(a, 7), (a, b) => (a < b ? a : 7)],
      ["whole parts", (a) => a.abs().toInt().add(2).toFloat(), (a) => Math.floor(Math.abs(a)) + 2],
    ];
    it.each(OPS)("computes %s to float32", async (key, traced, plain) => {
      const numbers = fc.array(
        fc.integer({ min: -12_000, max: 12_000 }).map((n) => n / 1024),
        { minLength: 64, maxLength: 64 },
      );
      const property = fc.asyncProperty(numbers, numbers, async (a, b) => {
        (await map(key, traced, a, b)).forEach((value, i) => {
          const expected = plain(a[i], b[i]);
          expect(Math.abs(value - expected)).toBeLessThan(4e-6 * Math.max(1, Math.abs(expected)));
        });
      });
      await fc.assert(property, { seed: 1, numRuns: 3 });
    });

    it("scans each row for its own count, and sums each group of paths apart", async () => {
      // Fibonacci's recurrence swaps its carried values, so both must be read before either is written.
      const trace = (g: Tracer) =>
        g.scan(g.params(recordOf("count")).count, [g.path.toFloat(), g.float(1)], (_, [a, b]) => [b, a.add(b)]);
      const dispatch = { rows: 3, paths: 256, groups: 2, params: Uint32Array.of(0, 5, 2), buffers: {} };
      const sums = await device.run({ key: "fibonacci", trace }, dispatch);
      const pathSums = [(127 * 128) / 2, (127 * 128) / 2 + 128 * 128];
      const expected = [
        [1, 0, 0, 1],
        [3, 5, 5, 8],
        [1, 1, 1, 2],
      ].flatMap(([p, q, r, s]) => pathSums.flatMap((sum) => [p * sum + q * 128, r * sum + s * 128]));
      expect([...sums]).toEqual(expected);
    });

    it("returns more sums than a workgroup has room for at once", async () => {
      const trace = (g: Tracer) => Array.from({ length: 70 }, (_, i) => g.path.toFloat().mul(i));
      const sums = await device.run(
        { key: "many", trace },
        { rows: 1, paths: 128, params: Uint32Array.of(0), buffers: {} },
      );
      expect([...sums]).toEqual(Array.from({ length: 70 }, (_, i) => (i * 127 * 128) / 2));
    });
  });
}
