import { expect, it } from "vitest";
import { smileErrors } from "../../bench/smile-errors.js";
import { revalue } from "../../src/index.js";
import { bermudans } from "../support/books.js";
import { noBackend } from "../support/devices.js";
import { onMarkets, SMILE_MARKETS } from "../support/markets.js";
import { bermudan, flatMarket, largest } from "../support/reference.js";

it("on a flat curve and volatility, a moving annuity is within 1% of Cheyette on Bermudans of 10 to 30 years", async () => {
  const portfolio = ["10Y", "20Y", "30Y"].flatMap((maturity) =>
    ["payer", "receiver"].flatMap((side) =>
      [0.03, 0.055].map((rate) => bermudan({ id: `${maturity} ${side} ${rate}`, maturity, side, rate })),
    ),
  );
  const market = { ...flatMarket(), vols: [{ expiry: "1Y", tenor: "1Y", normalVol: 0.01 }] };
  const options = { market, portfolio, paths: 16384, threads: 1 };
  const cheyette = (await revalue({ ...options, model: "cheyette", meanReversion: 0.001 })).trades;
  for (const method of ["mc", "pde"] as const) {
    const { trades } = await revalue({ ...options, model: "swap-stock", annuity: "moving", method });
    expect(largest(trades.map(({ value }, i) => value / cheyette[i].value - 1))).toBeLessThan(0.01);
  }
});

onMarkets(SMILE_MARKETS, ({ market }) => {
  it.each([10, 30])(
    "a moving annuity simulates the smiles to %i years within 1 bp at the money and 2 bp at ±200",
    async (years) => {
      const options = { expiries: [2, 5, years / 2 + 2, years - 1], paths: 32768, annuity: "moving" };
      const cells = await smileErrors(market, "swap-stock", years, [-200, 0, 200], options);
      expect(cells).toHaveLength(12);
      for (const { offsetBp, errorBp } of cells) expect(Math.abs(errorBp)).toBeLessThan(offsetBp === 0 ? 1 : 2);
    },
  );
});

it.skipIf(await noBackend("webgpu"))("a moving annuity gives wasm's value on WebGPU, to 0.2 bp", async () => {
  const market = {
    curve: [{ instrument: "zero", tenor: "10Y", rate: 0.04 }],
    vols: [{ expiry: "1Y", tenor: "1Y", normalVol: 0.01 }],
  };
  const options: any = { market, portfolio: bermudans(1), model: "swap-stock", annuity: "moving", paths: 4096 };
  const [cpu] = (await revalue({ ...options, backend: "wasm" })).trades;
  const [gpu] = (await revalue({ ...options, backend: "webgpu" })).trades;
  expect(Math.abs(gpu.value - cpu.value) / cpu.notional).toBeLessThan(2e-5);
});
