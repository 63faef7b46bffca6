/** A loan's terms, from their files to independent right answers. */
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { readPortfolio } from "../../../src/index.js";
import { scratch } from "../../support/cli.js";
import { inProcess } from "../../support/in-process.js";
import { referenceFile, rowsOf } from "../../support/needs.js";

test.each([
  ["schedules", "mc"],
  ["schedules", "pde"],
  ["adjustable", "mc"],
])("%s holds by %s", async (name, method) => {
  const path = (file: string) => referenceFile(`terms/${name}/${file}`);
  const flags = ["--portfolio", "portfolio.csv", ...readFileSync(path("flags.txt"), "utf8").trim().split(/\s+/)];
  const given = flags.map((word) => (word.endsWith(".csv") ? path(word) : word));
  const { result } = await inProcess("revalue", ...given, "--method", method, "--threads", "1");
  const expected = rowsOf(path("expected.csv"));
  expect(result.trades.map(({ id }) => id)).toEqual(expected.map(({ id }) => id));
  expected.forEach(({ id, key, expected: right, tolerance }, i) =>
    expect(Math.abs(result.trades[i][key] - Number(right)), id).toBeLessThanOrEqual(Number(tolerance)),
  );
});

const file = scratch();
async function read(header: string, ...cells: string[]) {
  const rows = cells.map((cell, i) => `${i},bond,100,5,2024-01-10,2030-03-15,${cell}`);
  const warnings: string[] = [];
  const text = [`id,type,notional,rate_pct,start,maturity,${header}`, ...rows].join("\n");
  const trades = await readPortfolio(file("book.csv", text), { warn: (message) => warnings.push(message) });
  const terms = trades.map(
    ({ id, type, notional, rate, start, maturity, source, ...others }) => (
      void [id, type, notional, rate, start, maturity, source],
      others
    ),
  );
  return { terms, said: warnings.join("\n") };
}

test.each([
  ["redemption", "103", { redemption: 1.03 }],
  ["redemption", "annuity", { amortisation: "annuity" }],
  ["first_payment", "2024-09-15", { firstPayment: "2024-09-15" }],
  ["frequency", "Bi-weekly", { frequency: "fortnightly" }],
  ["payments_per_year", "52", { frequency: "weekly" }],
  ["rate_compounding", "Semi-annual", { rateCompounding: "semiannual" }],
  ["interest_only_months", "24", { interestOnly: "24M" }],
  ["interest_only", "N", {}],
  ["rate_schedule", "2026-03-15:5.5", { rateSchedule: [{ time: "2026-03-15", rate: 0.055 }] }],
])("under %s, %s is read as %j", async (header, cell, terms) => {
  expect(await read(header, cell)).toEqual({ terms: [terms], said: "" });
});

test.each([
  ["rate_compounding", ["monthly", "daily"]],
  ["rate_schedule", ["standard"]],
  ["ex_dividend_days", ["seven"]],
  ["first_payment", ["2019-01-01"]],
  ["first_payment", ["paid"]],
])("a column %s that holds %j stays unread, with a warning", async (header, cells) => {
  const { terms, said } = await read(header, ...cells);
  expect(terms).toEqual(cells.map(() => ({})));
  expect(said).toMatch(new RegExp(`column ${header}: .*stays unread`));
});
