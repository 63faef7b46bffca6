import { expect, test } from "vitest";
import { readCurve, readVols, revalue } from "../../src/index.js";
import { faultBook, faultFile } from "../support/wrong-numbers.js";

test.each(["adjoint", "bump"] as const)(
  "a step rule's delta in a quiet market is the PDE's, by %s",
  async (greeksBy) => {
    const market = { curve: await readCurve(faultFile("curve-quiet")), vols: await readVols(faultFile("vols-quiet")) };
    const portfolio = await faultBook("step-rule");
    const options = { market, portfolio, greeks: ["delta" as const], greeksBy, buckets: false, threads: 1 };
    const solved = (await revalue({ ...options, method: "pde" })).total.delta!;
    const { parallel, standardError } = (await revalue(options)).total.delta!;
    expect(Math.abs(solved.parallel + 38.2)).toBeLessThan(1.5);
    expect(standardError).toBeLessThan(2.5);
    expect(Math.abs(parallel + 38.2)).toBeLessThan(3 * standardError);
  },
);
