import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { streamLoans } from "../../src/index.js";
import { ratepath, ratepathJson, scratch } from "../support/cli.js";

const file = scratch();

test("synthetic records read back the same from .json as from .csv", async () => {
  const [json, csv] = await Promise.all(
    [file("loans.json"), file("loans.csv")].map(async (out) => {
      await ratepathJson("synthetic-loans", "--count", "40", "--months", "3", "--out", out);
      const records: number[][] = [];
      for await (const { loan, period, balance, prepaid, rate } of streamLoans(out))
        loan.forEach((id, i) => records.push([id, period[i], balance[i], prepaid[i], Math.round(1e8 * rate[i])]));
      return records;
    }),
  );
  expect(csv).toHaveLength(120);
  expect(json).toEqual(csv);
});

test("--out never overwrites a fitted model that the run has read", async () => {
  const text = '{"version":1,"rule":"cpr:6"}';
  const model = file("fit.json", text);
  const curve = file("curve.csv", "instrument,tenor,rate_pct\nzero,1Y,4\n");
  const book = file("book.csv", "id,type,notional,rate_pct,maturity,prepayment\na,mortgage,100,4,5Y,fit.json\n");
  const { status, stderr } = await ratepath(
    "revalue",
    "--portfolio",
    book,
    "--curve",
    curve,
    "--sigma",
    "0",
    "--out",
    model,
  );
  expect([status, stderr]).toEqual([2, expect.stringContaining("would be overwritten")]);
  expect(readFileSync(model, "utf8")).toBe(text);
});
