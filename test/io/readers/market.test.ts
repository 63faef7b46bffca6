import { describe, expect, test } from "vitest";
import { readCurve } from "../../../src/io/readers/curve.js";
import { readHistory } from "../../../src/io/readers/history.js";
import { readScenarios } from "../../../src/io/readers/scenarios.js";
import { readVols } from "../../../src/io/readers/vols.js";
import { scratchFiles, withoutSources } from "../../support/files.js";
import { ALL_MARKETS, onMarkets } from "../../support/markets.js";
import { noRealData, realData } from "../../support/needs.js";

const save = scratchFiles();
const curve = (...rates) =>
  save(`instrument,tenor,rate_pct\n${rates.map((rate, i) => `swap,${i + 1}Y,${rate}`).join("\n")}`);
const vols = (title, ...values) =>
  save(`expiry,tenor,${title}\n${values.map((value, i) => `${i + 1}Y,5Y,${value}`).join("\n")}`);

async function warningsOf(read, file, options = {}) {
  const warnings: string[] = [];
  await read(file, { ...options, warn: (message) => warnings.push(message) });
  return warnings.join("\n");
}

test("a rate that is a hundred times off is caught, alone or with all the others", async () => {
  await expect(readCurve(curve(4.1, 4, 0.039, 3.8))).rejects.toThrow(/row 4.*hundred times too small/);
  await expect(readCurve(curve(0.41, 0.4, 39, 0.38))).rejects.toThrow(/row 4.*hundred times too large/);
  await expect(readCurve(curve(410, 400, 390))).rejects.toThrow(/hundred times too large/);
  await expect(readCurve(curve(0.041, 0.04, 0.039, 0.038, 0.037))).rejects.toThrow(/look like decimals.*--trust-units/);
  expect(await warningsOf(readCurve, curve(0.041, 0.04, 0.039, 0.038, 0.037), { trustUnits: true })).toMatch(
    /look like decimals/,
  );
  expect(await warningsOf(readCurve, curve(0.04, 0.04))).toMatch(/look like decimals/);
  expect(await warningsOf(readCurve, curve(-0.3, -0.1, 0.002, 0.2, 0.5))).toBe("");
});

test("a volatility that is a hundred times off, or of the other kind, is caught", async () => {
  await expect(readVols(vols("normal_vol_bp", 0.95, 0.9))).rejects.toThrow(/too small.*basis points/);
  await expect(readVols(vols("normal_vol_bp", 95, 0.9, 92))).rejects.toThrow(/row 3.*hundred times off/);
  await expect(readVols(vols("black_vol_pct", 0.25, 0.22))).rejects.toThrow(/too small.*percent/);
  expect(await warningsOf(readVols, vols("normal_vol_bp", 25, 22))).toMatch(/black_vol_pct/);
  expect(await warningsOf(readVols, vols("black_vol_pct", 95, 102))).toMatch(/normal_vol_bp/);
});

test("a matrix takes its unit from its corner, its title or an option, and may have gaps", async () => {
  const matrix = (corner) => `${corner},1Y,5 Yr\n6M,101,\n1Y,99,95`;
  const quotes = (key, scale) =>
    [
      ["6M", "1Y", 101],
      ["1Y", "1Y", 99],
      ["1Y", "5Y", 95],
    ].map(([expiry, tenor, vol]) => ({ expiry, tenor, offset: 0, [key]: +vol / scale }));
  const read = async (text, options?) => withoutSources(await readVols(save(text), options));
  expect(await read(matrix("normal_vol_bp"))).toEqual(quotes("normalVol", 1e4));
  expect(await read(`Black volatilities (%)\n${matrix("")}`)).toEqual(quotes("blackVol", 100));
  expect(await read(matrix("Expiry\\Tenor"), { volUnit: "normal-bp" })).toEqual(quotes("normalVol", 1e4));
  await expect(read(matrix("Tenor\\Expiry"))).rejects.toThrow(/transpose/);
  await expect(read(matrix("expiry"))).rejects.toThrow(/normal or Black.*--vol-unit/);
});

test("absolute strikes, and a tenor or a date that comes twice, are refused", async () => {
  await expect(readVols(save("expiry,tenor,strike_pct,normal_vol_bp\n1Y,5Y,3,90"))).rejects.toThrow(/offset_bp/);
  await expect(readScenarios(save("scenario,tenor,shift_bp\nup,1Y,5\nUP,12M,6"))).rejects.toThrow(/row 3.*row 2/);
  await expect(readHistory(save("date,1Y\n2024-01-02,4\n2024-01-02,4.1"))).rejects.toThrow(/row 3.*row 2/);
});

describe.skipIf(noRealData())("real data", () => {
  test("the Treasury's history reads as it was downloaded", async () => {
    const { dates, tenors, rates } = await readHistory(realData("ust-history/par-yields.csv"));
    expect([dates[0], dates.at(-1), tenors.join(" ")]).toEqual([
      "1990-01-02",
      "2024-12-31",
      "1M 2M 3M 4M 6M 1Y 2Y 3Y 5Y 7Y 10Y 20Y 30Y",
    ]);
    expect(dates.length).toBeGreaterThan(8750);
    expect(rates[0].slice(0, 3)).toEqual([undefined, undefined, expect.closeTo(0.0783, 12)]);
  });
});

onMarkets(ALL_MARKETS, ({ flags }) => {
  test("the market's files raise no doubt", async () => {
    const [, curveFile, , volsFile] = flags((name, text) => save(text, name));
    expect(await warningsOf(readCurve, curveFile)).toBe("");
    expect(await warningsOf(readVols, volsFile)).toBe("");
  });
});
