import fc from "fast-check";
import { expect, test } from "vitest";
import { bachelierPrice, revalue } from "../../src/index.js";
import { normalCdf } from "../../src/math/normal.js";
import { ratepath, scratch } from "../support/cli.js";

const curve = [{ instrument: "zero" as const, tenor: "1Y", rate: 0.03 }];
const TERMS = { notional: 1e4, start: "2Y", maturity: "7Y" };
const FORWARD = Math.expm1(0.03);
const YEARS = [2, 3, 4, 5, 6];
const paidAfter = (term) => YEARS.reduce((sum, fixing) => sum + 1e4 * Math.exp(-0.03 * (fixing + 1)) * term(fixing), 0);
const smile = (vols) =>
  [-0.01, 0, 0.01].map((offset, i) => ({ expiry: "1Y", tenor: "1Y", offset, normalVol: vols[i] }));

async function values(trades: object[], options: object = { sigma: 0.01 }) {
  const portfolio = trades.map((trade, i) => ({ id: String(i), ...TERMS, ...trade })) as any;
  return (await revalue({ market: { curve }, threads: 1, portfolio, ...options })).trades;
}

test.each([
  ["hull-white", 0.01],
  ["cir++", 0.05],
])(
  "under %s, payer less receiver, cap less floor and a collar of one strike are all the swap",
  async (model, sigma) => {
    await fc.assert(
      fc.asyncProperty(fc.integer({ min: -200, max: 900 }), async (bp) => {
        const rate = bp / 1e4;
        const trades = [
          { type: "swaption", side: "payer" },
          { type: "swaption", side: "receiver" },
          { type: "cap" },
          { type: "floor" },
          { type: "collar", upperRate: rate },
        ].map((trade) => ({ ...trade, rate }));
        const [payer, receiver, cap, floor, collar] = (await values(trades, { model, sigma })).map(
          ({ value }) => value,
        );
        for (const swap of [payer - receiver, cap - floor, collar])
          expect(swap).toBeCloseTo(
            paidAfter(() => FORWARD - rate),
            6,
          );
      }),
      { seed: 4, numRuns: 15 },
    );
  },
);

test("the parities hold on simulated paths too", async () => {
  const trades = [
    { type: "collar", upperRate: 0.04 },
    { type: "swaption", side: "payer" },
    { type: "swaption", side: "receiver" },
  ].map((trade) => ({ ...trade, rate: 0.04 }));
  const [collar, payer, receiver] = await values(trades, { sigma: 0.01, method: "mc", paths: 65_536 });
  const swap = paidAfter(() => FORWARD - 0.04);
  expect(collar.standardError).toBeGreaterThan(0);
  expect(Math.abs(collar.value - swap)).toBeLessThan(0.2);
  expect(Math.abs(payer.value - receiver.value - swap)).toBeLessThan(0.2);
});

test("each strike of a straddle, a collar and a corridor is valued at its own volatility", async () => {
  const [low, high] = [FORWARD - 0.01, FORWARD + 0.01];
  const trades = [
    { type: "straddle", rate: FORWARD },
    { type: "collar", rate: low, upperRate: high },
    { type: "corridor", rate: low, upperRate: high },
  ];
  const market = { curve, vols: smile([0.008, 0.009, 0.011]) };
  const [straddle, collar, corridor] = await values(trades, { market, greeks: ["vega"] });
  const strip = (strike, vol, call) => paidAfter((fixing) => bachelierPrice(FORWARD, strike, vol, fixing, call));
  expect(straddle.value).toBeCloseTo(
    paidAfter(() => 0.009 * Math.sqrt(4 / Math.PI)),
    3,
  );
  expect(straddle.vega.parallel).toBeCloseTo(straddle.value / 90, 3);
  expect(collar.value).toBeCloseTo(strip(high, 0.011, true) - strip(low, 0.008, false), 3);
  expect(corridor.value).toBeCloseTo(strip(low, 0.008, true) - strip(high, 0.011, true), 3);
});

test("a corridor with a range coupon is worth the coupon times the chance of fixing in range, and is short volatility", async () => {
  const corridor = { type: "corridor", rate: FORWARD - 0.01, upperRate: FORWARD + 0.01, rangeCoupon: 0.05 };
  const [trade] = await values([corridor], { market: { curve, vols: smile([0.009, 0.009, 0.009]) }, greeks: ["vega"] });
  const exact = paidAfter((fixing) => 0.05 * (2 * normalCdf(0.01 / (0.009 * Math.sqrt(fixing))) - 1));
  expect(trade.value / exact).toBeCloseTo(1, 3);
  expect(trade.vega.parallel).toBeLessThan(0);
});

const file = scratch();

test("a collar whose strikes are missing or crossed is refused by row and column", async () => {
  const book = file(
    "book.csv",
    "id,type,notional,rate_pct,upper_rate_pct,maturity\na,collar,1,3,,5Y\nb,collar,1,3,2,5Y\nc,collar,1,2,3,5Y\n",
  );
  const flags = ["--curve", file("curve.csv", "instrument,tenor,rate_pct\nzero,1Y,3\n"), "--sigma", "0.01"];
  const { status, stderr } = await ratepath("revalue", "--portfolio", book, ...flags);
  expect(status).toBe(2);
  expect(stderr.match(/row \d, column upper_rate_pct/g)).toEqual(
    [2, 3].map((row) => `row ${row}, column upper_rate_pct`),
  );
});
