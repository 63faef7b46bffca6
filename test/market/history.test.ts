import fc from "fast-check";
import { expect, test } from "vitest";
import { calibrate, revalue } from "../../src/index.js";
import { historyUpTo } from "../../src/market/history.js";
import { scratch } from "../support/cli.js";
import { quietly } from "../support/in-process.js";
import { noRealData, realData, referenceFile } from "../support/needs.js";
import { flatMarket, USD } from "../support/reference.js";

const file = scratch();
const dayOf = (count: number) => new Date(Date.UTC(2023, 0, 2 + count)).toISOString().slice(0, 10);
const historyOf = (tenors: string[], rates: number[][], daysApart = 1) => ({
  dates: rates.map((_, i) => dayOf(daysApart * i)),
  tenors,
  rates,
});

test("a cut keeps every day up to the date and no other, and says so whenever it drops one", () => {
  const rates = Array.from({ length: 30 }, (_, i) => [i / 1000]);
  const history = historyOf(["1Y"], rates, 3);
  fc.assert(
    fc.property(fc.nat(120), (count) => {
      const warnings: string[] = [];
      const known = Math.min(30, Math.floor(count / 3) + 1);
      expect(historyUpTo(history, dayOf(count), warnings)).toEqual(historyOf(["1Y"], rates.slice(0, known), 3));
      expect(warnings).toEqual(known < 30 ? [expect.stringContaining(`${30 - known} of its 30 days`)] : []);
    }),
    { seed: 1 },
  );
  expect(() => historyUpTo(history, "2022-12-31", [])).toThrow("begins on 2023-01-02, after --date 2022-12-31");
});

test("value at risk knows nothing of a crash after today", async () => {
  const { historical, warnings } = await revalue({
    market: { ...flatMarket(), date: dayOf(3) },
    portfolio: [{ id: "zero", type: "bond", notional: 100, rate: 0, maturity: "1Y" }],
    history: historyOf(["1Y"], [[0.04], [0.041], [0.04], [0.0405], [0.09]]),
  });
  expect(historical!.moves.map(({ name }) => name)).toEqual([1, 2, 3].map(dayOf));
  expect(historical!.valueAtRisk).toBeCloseTo(100 * Math.exp(-0.04) * (1 - 1.04 / 1.041), 3);
  expect(warnings.join()).toContain("cut at --date");
});

test("G2++ is estimated from the weeks up to today, with or without a curve", async () => {
  const weeks = Array.from({ length: 90 }, (_, i) =>
    [1, 5, 10].map((years) => 0.03 + (i < 60 ? 0.001 : 0.004) * (Math.sin(i * i) + Math.cos(7 * i * i) / years)),
  );
  const tenors = ["1Y", "5Y", "10Y"];
  const known = await calibrate({
    model: "g2++",
    market: flatMarket(),
    history: historyOf(tenors, weeks.slice(0, 60), 7),
  });
  const rows = weeks.map((rates, i) => [dayOf(7 * i), ...rates.map((rate) => 100 * rate)].join());
  const path = file("weeks.csv", [`date,${tenors}`, ...rows].join("\n"));
  const cut = await quietly("calibrate", "--model", "g2++", "--history", path, "--date", dayOf(7 * 59));
  known.historyFit!.forEach(({ historyBp }, j) => expect(cut.historyFit[j].historyBp).toBeCloseTo(historyBp, 6));
  expect(cut.said).toContain("30 of its 90 days");
});

test.skipIf(noRealData())(
  "a ten-year swap's value at risk is 12,711 on the Treasury's history to its day",
  async () => {
    const { historical } = await quietly(
      ...["revalue", "--portfolio", referenceFile("wrong-numbers/swap.csv"), "--curve", realData(`${USD}/curve.csv`)],
      ...["--date", "2024-03-19", "--conventions", "usd-sofr", "--history", realData("ust-history/par-yields.csv")],
    );
    expect(historical.valueAtRisk).toBeCloseTo(12_711, 0);
  },
);
