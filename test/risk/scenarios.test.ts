import { expect, it } from "vitest";
import { revalue } from "../../src/index.js";
import { interpolate } from "../../src/math/interpolation.js";
import { irrbbScenarios, tailRisk } from "../../src/risk/scenarios.js";
import { bermudan, flatMarket } from "../support/reference.js";

const zero = { id: "zero", type: "bond", notional: 100, rate: 0, maturity: "4Y" } as const;

it("Basel's shocks have the standard's worked values at 3.5 years", () => {
  const at = irrbbScenarios({ parallel: 0.02, short: 0.01, long: 0.01 }).map(({ name, shift }) => [
    name,
    (1e4 * interpolate(shift.years, shift.rates, 3.5)).toFixed(1),
  ]);
  expect(Object.fromEntries(at)).toEqual({
    "parallel-up": "200.0",
    "parallel-down": "-200.0",
    steepener: "25.4",
    flattener: "-1.6",
    "short-up": "41.7",
    "short-down": "-41.7",
  });
});

it("the change in economic value is the worst of the six, at the currency's sizes", async () => {
  const { scenarios, irrbb, total, warnings } = await revalue({
    market: flatMarket(),
    portfolio: [zero],
    scenarios: "irrbb",
    currency: "GBP",
  });
  expect(scenarios!.find(({ name }) => name === "short-up")!.value).toBeCloseTo(
    100 * Math.exp(-4 * (0.04 + 0.0425 / Math.E)),
    9,
  );
  expect(irrbb!.worstScenario).toBe("parallel-up");
  expect(irrbb!.worstLoss).toBeCloseTo(total.value * (1 - Math.exp(-4 * 0.0275)), 9);
  expect(warnings).toEqual([]);
  expect((await revalue({ market: flatMarket(), portfolio: [zero], scenarios: "irrbb" })).warnings[0]).toMatch(
    /sizes for USD/,
  );
});

it("a scenario is a full revaluation, with its own exercise rule", async () => {
  const portfolio = [bermudan({ maturity: "20Y" })];
  const scenarios = [{ name: "down", shift: { years: [1], rates: [-0.02], vols: [-0.004] } }];
  const result = await revalue({ market: flatMarket(), sigma: 0.01, portfolio, scenarios });
  const exact = await revalue({ market: flatMarket(0.02), sigma: 0.006, portfolio, method: "pde" });
  const [{ value, change, standardError }] = result.scenarios!;
  expect(Math.abs(value - exact.total.value)).toBeLessThan(0.5e-4);
  expect(change).toBeCloseTo(value - result.total.value, 12);
  expect(result.trades[0].changes).toEqual({ down: change });
  expect(standardError).toBeGreaterThan(0);
});

it("value at risk is the loss at the tail's edge, and expected shortfall the mean beyond", () => {
  const changes = Array.from({ length: 200 }, (_, i) => ((i * 37) % 200) - 150);
  expect(tailRisk(changes, 0.975).valueAtRisk).toBeCloseTo(146, 9);
  expect(tailRisk(changes, 0.975).expectedShortfall).toBeCloseTo(148, 9);
});

it("historical moves are the last days' changes of zero rates, and a tenor that comes is no move", async () => {
  const levels = [0.1, 0.03, 0.031, 0.029, 0.034];
  const history = {
    dates: levels.map((_, i) => `2020-01-0${i + 1}`),
    tenors: ["1Y", "10Y"],
    rates: levels.map((level, i) => [level, i === 4 ? 0.2 : undefined]),
  };
  const { historical, total } = await revalue({
    market: flatMarket(),
    portfolio: [zero],
    history,
    window: 3,
    confidence: 0.9,
  });
  expect(historical!.moves.map(({ name }) => name)).toEqual(["2020-01-03", "2020-01-04", "2020-01-05"]);
  expect(historical!.valueAtRisk).toBeCloseTo(total.value * (1 - (1.029 / 1.034) ** 4), 9);
});
