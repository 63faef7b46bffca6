/** Real dates and awkward terms, from the file to the value. */
import { describe, expect, test } from "vitest";
import { bachelierPrice } from "../../../src/market/vols/option-formulas.js";
import { ratepathJson, scratch } from "../../support/cli.js";
import { noRealData, realData, referenceFile, referenceRows } from "../../support/needs.js";

const file = scratch();
const SOFR = ["--date", "2024-03-19", "--conventions", "usd-sofr"];
const flat = (percent) => ["--curve", file(`flat-${percent}.csv`, `instrument,tenor,rate_pct\nzero,1Y,${percent}\n`)];
const revalue = async (...flags) => (await ratepathJson("revalue", "--threads", "1", ...flags)).trades;

test("seasoned trades, notice, odd call dates and emptied notionals agree between Monte Carlo and PDE to 1 bp", async () => {
  const book = file(
    "seasoned.csv",
    `id,type,side,notional,rate_pct,start,maturity,frequency,first_call,notice,call_schedule,notional_schedule
bermudan,bermudan,receiver,10000,4,2021-06-15,2034-06-15,semiannual,,5BD,,
notice,callable-bond,,10000,5,2020-01-15,2035-01-15,semiannual,2025-01-15,30D,,
long-notice,callable-bond,,10000,5,2020-01-15,2030-01-15,quarterly,2025-01-15,6M,,
schedule,callable-bond,,10000,5,2020-01-15,2035-01-15,semiannual,,,2026-01-16:103|2028-04-01:101,
day-after,callable-bond,,10000,5,2020-01-15,2030-01-15,semiannual,2025-01-16,,,
emptied,bermudan,payer,10000,4,1Y,10Y,,,,,3Y:5000|6Y:0
`,
  );
  const vols = file("vols.csv", "normal_vol_bp,1Y,10Y\n1Y,110,100\n10Y,95,85\n");
  const flags = ["--portfolio", book, ...flat(4), ...SOFR, "--vols", vols, "--method"];
  const [simulated, solved] = await Promise.all([revalue(...flags, "mc"), revalue(...flags, "pde")]);
  expect(simulated).toHaveLength(6);
  simulated.forEach(({ id, value, standardError }, i) => {
    expect(standardError, id).toBeGreaterThan(0);
    expect(Math.abs(value - solved[i].value), id).toBeLessThan(1);
  });
});

test("a coupon on a call date counts once, today's call is taken, and a matured trade is flagged", async () => {
  const book = file(
    "today.csv",
    `id,type,notional,rate_pct,start,maturity,frequency,penalty_pct
next,callable-bond,100,10,,5Y,semiannual,3
today,callable-bond,100,10,2020-03-19,2030-03-19,semiannual,3
gone,bond,100,4,2013-02-01,2023-02-01,,
`,
  );
  expect(await revalue("--portfolio", book, ...flat(0), "--date", "2024-03-19", "--sigma", "0.002")).toMatchObject([
    { value: expect.closeTo(108, 2) },
    { value: expect.closeTo(103, 2) },
    { value: 0, matured: true },
  ]);
});

test("a swap that has ended but is still to pay asks for its last rate, and is then worth that payment", async () => {
  const head =
    "id,type,side,notional,rate_pct,start,maturity,current_fixing_pct\ns,swap,payer,360,4,2023-03-20,2024-03-19,";
  const flags = [...flat(0), ...SOFR, "--portfolio"];
  await expect(revalue(...flags, file("owed.csv", head))).rejects.toThrow(/ended and is not yet paid/);
  const [{ value }] = await revalue(...flags, file("fixed.csv", `${head}5`));
  expect(value).toBeCloseTo(360 * (0.05 - 0.04) * (365 / 360), 9);
});

test("a quoted cap is worth its caplets at the flat volatility, to 0.01 bp", async () => {
  const capVols = file("caps.csv", "maturity,strike_pct,normal_vol_bp\n1Y,4,80\n2Y,4,100\n5Y,4,108\n10Y,4,97\n");
  const book = file("cap.csv", "id,type,notional,rate_pct,start,maturity,frequency\nc,cap,10000,4,3M,5Y,quarterly\n");
  const [{ value }] = await revalue("--portfolio", book, ...flat(4), "--cap-vols", capVols);
  let expected = 0;
  for (let expiry = 0.25; expiry < 5; expiry += 0.25) {
    expected +=
      2500 * Math.exp(-0.04 * (expiry + 0.25)) * bachelierPrice(4 * Math.expm1(0.01), 0.04, 0.0108, expiry, true);
  }
  expect(Math.abs(value - expected)).toBeLessThan(0.01);
});

describe.skipIf(noRealData())("on the SOFR curve", () => {
  test("the reference's dated swaps are valued from their file to 0.2 bp", async () => {
    const market = ["--curve", realData("usd-sofr-2024-03-19/curve.csv"), ...SOFR, "--sigma", "0.01"];
    const trades = await revalue("--portfolio", referenceFile("dated/swaps.csv"), ...market);
    const misses = referenceRows("dated/swaps.csv").map((row, i) => Math.abs(trades[i].value - +row.expected_value));
    expect(misses).toHaveLength(6);
    expect(Math.max(...misses)).toBeLessThan(20);
  });
});
