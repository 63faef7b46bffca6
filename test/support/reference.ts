import { readCurve, readPortfolio, readVols } from "../../src/index.js";
import { realData, referenceFile, referenceRows } from "./needs.js";

export const USD = "usd-sofr-2024-03-19";
export const EUR = "eur-2016-02-05";

export const realMarket = async (name: string) => ({
  curve: await readCurve(realData(`${name}/curve.csv`)),
  vols: await readVols(realData(`${name}/vols.csv`)),
});

export const referenceBook = (file = "book.csv") => readPortfolio(referenceFile(file));

/** A reference file's rows, by the curve and parameters that they share. */
export function referenceCases(file: string) {
  const groups = new Map<string, Record<string, string>[]>();
  for (const row of referenceRows(file)) {
    const name = `${row.curve}, mean reversion ${row.mean_reversion}, sigma ${row.sigma}`;
    groups.set(name, [...(groups.get(name) ?? []), row]);
  }
  return [...groups].map(([name, rows]) => ({
    name,
    rows,
    options: async () => ({
      market: { curve: await readCurve(referenceFile(rows[0].curve)) },
      meanReversion: Number(rows[0].mean_reversion),
      sigma: Number(rows[0].sigma),
      threads: 1,
    }),
  }));
}

export const flatMarket = (rate = 0.04) => ({ curve: [{ instrument: "zero", tenor: "1Y", rate } as const] });

export const bermudan = (terms: object = {}): any => ({
  id: "bermudan",
  type: "bermudan",
  side: "receiver",
  notional: 1,
  rate: 0.04,
  start: "1Y",
  maturity: "11Y",
  ...terms,
});

export const mortgage = (terms: object = {}): any => ({
  id: "mortgage",
  type: "mortgage",
  notional: 1,
  rate: 0.045,
  maturity: "10Y",
  amortisation: "annuity",
  prepayment: "optimal",
  ...terms,
});

export const rms = (values: number[]) => Math.hypot(...values) / Math.sqrt(values.length);
export const largest = (values: number[]) => Math.max(...values.map(Math.abs));
export const mean = (values: number[]) => values.reduce((a, b) => a + b) / values.length;
export const deviation = (values: number[]) =>
  rms(values.map((value) => value - mean(values))) * Math.sqrt(values.length / (values.length - 1));
