import type { MarketData, Trade } from "../../src/index.js";

export const FLAT_MARKET: MarketData = { curve: [{ instrument: "zero", tenor: "10Y", rate: 0.03 }] };
export const FLAT_CURVE_CSV = "instrument,tenor,rate_pct\nzero,10Y,3\n";

/** Ten-year Bermudans, each with its own strike and notional. */
export const bermudans = (count: number): Trade[] =>
  Array.from({ length: count }, (_, i) => ({
    id: `b${i}`,
    type: "bermudan",
    side: i % 2 ? "payer" : "receiver",
    notional: 1e6 + i,
    rate: (250 + i) / 100 / 100,
    start: "1Y",
    maturity: "10Y",
  }));

export const bermudansCsv = (count: number) =>
  "id,type,side,notional,rate_pct,start,maturity\n" +
  bermudans(count)
    .map(({ id, side, notional }, i) => `${id},bermudan,${side},${notional},${(250 + i) / 100},1Y,10Y\n`)
    .join("");
