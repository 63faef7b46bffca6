import { expect, it } from "vitest";
import { TAPE_DATING } from "../../bench/loan-tape.js";
import { ALL_MARKETS, onMarkets, SMILE_MARKETS } from "../support/markets.js";
import { largest, mean, mortgage, rms } from "../support/reference.js";
import { besideFull, ON_TAPE, seeded, shareOf, tape } from "../support/tape.js";

onMarkets(ALL_MARKETS, ({ market: quotes, conventions }) => {
  it("a tape of full-length loans is within 1 bp at the default settings, and says how far it is off", async () => {
    const market = { ...quotes, ...TAPE_DATING, conventions };
    const { pooled, errors } = await besideFull({ market, portfolio: tape(12_000, 1, 2024) }, 40);
    expect(pooled.pool!.representatives).toBeLessThan(1200);
    expect(rms(errors)).toBeLessThan(1);
    expect(largest(errors)).toBeLessThan(5);
    expect(Math.abs(mean(errors))).toBeLessThan(0.2);
    expect(Math.abs(Math.log(pooled.pool!.rmsErrorBp / rms(errors)))).toBeLessThan(Math.log(1.5));
  });
});

onMarkets(SMILE_MARKETS, ({ market }) => {
  it("long interest-only loans are pooled across the kinks of the curve", async () => {
    const random = seeded(31);
    const portfolio = Array.from({ length: 400 }, (_, i) =>
      mortgage({
        id: `${i}`,
        rate: 0.029 + 0.041 * random(),
        maturity: `${137 + Math.floor(200 * random())}M`,
        amortisation: "bullet",
      }),
    );
    const options = { market, portfolio, method: "pde", pool: "on", threads: 1 };
    const { pooled, errors } = await besideFull(options, 10);
    expect(pooled.pool!.representatives).toBeLessThan(200);
    expect(rms(errors)).toBeLessThan(0.5);
    expect(largest(errors)).toBeLessThan(1.5);
  });
});

it("a varied tape's deltas and Basel shocks add up to the full ones", async () => {
  const options = { ...ON_TAPE, portfolio: tape(3000, 3), greeks: ["delta"], scenarios: "irrbb", threads: undefined };
  const { pairs, full } = await besideFull(options, 20);
  const { buckets } = full.total.delta!;
  expect(Math.abs(shareOf(pairs, ({ delta }) => delta.parallel) - 1)).toBeLessThan(0.005);
  for (const [name, size] of Object.entries(buckets)) {
    const ours = pairs.reduce((sum, [{ delta }]) => sum + delta.buckets[name], 0);
    expect(Math.abs(ours - size) / largest(Object.values(buckets)), name).toBeLessThan(0.01);
  }
  for (const { name, change } of full.scenarios!) {
    const ours = pairs.reduce((sum, [{ changes }]) => sum + changes[name], 0);
    expect(Math.abs(ours - change) / largest(full.scenarios!.map((one) => one.change)), name).toBeLessThan(0.002);
  }
});

it.each(["cheyette", "g2++", "ho-lee"])("a tape pools under %s", async (model) => {
  const portfolio = tape(4000).filter(({ group }) => group === (model === "ho-lee" ? "allowance" : "resetting"));
  const { pooled, errors } = await besideFull({ ...ON_TAPE, portfolio, model, threads: undefined }, 15);
  expect(pooled.pool!.representatives).toBeLessThan(portfolio.length / 2);
  expect(rms(errors)).toBeLessThan(1);
});

it("a pooled right has its value and an upper bound", async () => {
  const portfolio = tape(2000).filter(({ group }) => group === "commercial");
  const { pairs } = await besideFull({ ...ON_TAPE, portfolio, upperBound: true, threads: undefined }, 15);
  const bounded = pairs.filter(([, full]) => full.optionValue !== undefined);
  expect(bounded.length).toBeGreaterThan(10);
  expect(
    rms(bounded.map(([ours, full]) => (1e4 * (ours.optionUpperBound - full.optionUpperBound)) / ours.notional)),
  ).toBeLessThan(1.5);
  for (const [ours] of bounded) expect(ours.optionUpperBound).toBeGreaterThanOrEqual(ours.optionValue);
});
