/** Each netting set has a model and dates of its own. */
import { expect, test } from "vitest";
import { exposure, revalue } from "../../../src/index.js";
import { NEGATIVE_MARKETS, onMarkets, REAL_EUR, REAL_USD, SMILE_MARKETS } from "../../support/markets.js";
import { MARKETS } from "../../support/random-trades.js";
import { faultBook } from "../../support/wrong-numbers.js";

const setsOf = async (options: any) => (await exposure({ threads: 1, ...options })).nettingSets;

onMarkets(NEGATIVE_MARKETS, ({ name, market }) => {
  test("a lone swap has the CVA of its strip of swaptions, and a trade of 1 in any set leaves it alone", async () => {
    const [swap, tiny] = await faultBook("short-swap-and-a-euro");
    const swaptions = [1, 2].map((year) => ({ ...swap, id: `${year}`, type: "swaption" as const, start: `${year}Y` }));
    const { trades } = await revalue({ market, portfolio: swaptions });
    const strip = trades.reduce((sum, { value }, k) => sum + 0.6 * value * Math.exp(-0.02 * k) * -Math.expm1(-0.02), 0);
    if (name === REAL_EUR.name) expect(strip).toBeCloseTo(6937, 0);
    for (const portfolio of [[swap], [swap, tiny], [swap, { ...tiny, nettingSet: swap.nettingSet }]]) {
      const [{ cva }] = await setsOf({ market, portfolio, step: "1Y", hazard: 0.02 });
      expect(Math.abs(cva / strip - 1)).toBeLessThan(0.005);
    }
  });
});

onMarkets(SMILE_MARKETS, ({ name, market: { curve } }) => {
  test("a short set's CVA on its default dates is within 3% of that on daily ones", async () => {
    const options = { market: { curve }, portfolio: await faultBook("short-sets"), sigma: 0.01, hazard: 0.05 };
    const [byDefault, daily] = [await setsOf(options), await setsOf({ ...options, step: "1D" })];
    if (name === REAL_USD.name)
      expect(daily.map(({ cva }) => cva / 100)).toEqual([19.02, 574.69].map((x) => expect.closeTo(x, 0)));
    daily.forEach(({ cva }, i) => expect(Math.abs(byDefault[i].cva / cva - 1)).toBeLessThan(0.03));
  });
});

const swap = (terms: object) => ({ id: "one", type: "swap", side: "payer", notional: 1e6, rate: 0.045, ...terms });

test.each([
  [swap({ maturity: "3W" }), {}],
  [swap({ maturity: "2Y", side: "receiver", frequency: "quarterly" }), {}],
  [swap({ type: "swaption", start: "5W", maturity: "3Y", settlement: "cash" }), {}],
  [swap({ maturity: "18M" }), { threshold: 0, marginPeriod: "10D" }],
])("so is that of %j, with %j", async (trade, terms) => {
  const options = { market: MARKETS[0], portfolio: [trade], sigma: 0.01, hazard: 0.05, paths: 4096, ...terms };
  const [[byDefault], [daily]] = [await setsOf(options), await setsOf({ ...options, step: "1D" })];
  expect(Math.abs(byDefault.cva / daily.cva - 1)).toBeLessThan(0.03);
});

test("a given step keeps its dates", async () => {
  const portfolio = [swap({ maturity: "1Y" })];
  const [{ profile }] = await setsOf({ market: { curve: MARKETS[0].curve }, portfolio, sigma: 0.01, step: "3M" });
  expect(profile.map(({ time }) => time)).toEqual([0, 0.25, 0.5, 0.75, 1]);
});

test("where coupons are paid with a lag, a swaption's EPE stays that of its swap", async () => {
  const terms = { start: "1Y", maturity: "3Y", frequency: "monthly", notional: 1e4 };
  const options = { market: MARKETS[0], sigma: 0.01, step: "6M", threads: 1 };
  const { value } = (
    await revalue({ ...options, step: undefined, portfolio: [swap({ ...terms, type: "swaption" })] } as any)
  ).total;
  const [{ profile }] = await setsOf({ ...options, portfolio: [swap(terms)] });
  expect(Math.abs(profile[2].epe / value - 1)).toBeLessThan(0.01);
});
