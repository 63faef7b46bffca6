import { describe, expect, test } from "vitest";
import { nettedBook } from "../../bench/book.js";
import { exposure } from "../../src/index.js";
import { FLAT_MARKET } from "../support/books.js";
import { noBackend } from "../support/devices.js";
import { MIXED_SETS, roundTrips } from "../support/together.js";

const PRICING = { market: FLAT_MARKET, sigma: 0.01, threads: 1 } as const;

test("the exposure of 220 trades in 55 sets takes at most 100 round trips", async () => {
  expect(await roundTrips("exposure", { ...PRICING, portfolio: nettedBook(220, 55) })).toBeLessThanOrEqual(100);
});

describe.skipIf(await noBackend("webgpu"))("a GPU, which takes every group of paths at once,", () => {
  test("gives each set the figures and the errors of the CPU, which takes one at a time", async () => {
    const numbersOn = async (backend) => {
      const { nettingSets } = await exposure({ ...PRICING, ...MIXED_SETS, paths: 1024, backend });
      return nettingSets.flatMap(({ profile, trades }) =>
        [...profile, ...trades].flatMap(Object.values).filter((value) => typeof value === "number"),
      );
    };
    const [gpu, cpu] = [await numbersOn("webgpu"), await numbersOn("wasm")];
    expect(gpu).toEqual(cpu.map((value) => expect.closeTo(value, 5)));
  });
});
