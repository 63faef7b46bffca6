import fc from "fast-check";
import { expect, test } from "vitest";
import { fitPrepayment, streamLoans } from "../../../src/index.js";
import { scratch } from "../../support/cli.js";

const file = scratch();
const HEADER = "loan_id,period,starting_balance,prepaid_amount,incentive_pct";

async function read(titles: string, cells: string[], options = {}) {
  const text = [`${HEADER},${titles}`, ...cells.map((own, i) => `a${i},2024-01,100,0,1,${own}`), ""].join("\n");
  const [ages, groups, warnings]: unknown[][] = [[], [], []];
  for await (const { ageMonths = [], group } of streamLoans(file("loans.csv", text), {
    ...options,
    warn: (one) => warnings.push(one),
  })) {
    ages.push(...ageMonths);
    groups.push(...Array.from(group?.index ?? [], (index) => group!.names[index]));
  }
  return { ages, groups, warnings: warnings.join() };
}

test("ages and groups are read as they were written, whichever reader takes a line", async () => {
  const row = fc.tuple(
    fc.option(fc.nat(400)),
    fc.constantFrom("A", "AB", "A B", "", "Zürich", 'say "x"', "a,b"),
    fc.boolean(),
  );
  await fc.assert(
    fc.asyncProperty(fc.array(row, { minLength: 1, maxLength: 12 }), async (rows) => {
      const cells = rows.map(
        ([age, name, quoted]) =>
          `${age ?? ""},${quoted || /[",]/.test(name) ? `"${name.replaceAll('"', '""')}"` : name}`,
      );
      const { ages, groups } = await read("age_months,Region", cells, { groupBy: "region" });
      expect(ages).toEqual(rows.map(([age]) => age ?? NaN));
      expect(groups).toEqual(rows.map(([, name]) => name || "(none)"));
    }),
    { seed: 2, numRuns: 25 },
  );
});

test("an age that cannot be read stops nothing, and is warned of", async () => {
  expect(await read("age_months", ["young", "old"])).toMatchObject({
    ages: [],
    warnings: expect.stringContaining("stays unread"),
  });
  const late = await read("age_months", [...new Array(5000).fill("7"), "old"]);
  expect(late.ages.slice(-2)).toEqual([7, NaN]);
  expect(late.warnings).toMatch(/row 5002.*"old" cannot be read as age_months/);
});

test("an age's unit is not guessed", async () => {
  expect(await read("age", ["40"])).toMatchObject({
    ages: [],
    warnings: expect.stringContaining("--column age_months=age"),
  });
  expect((await read("age", ["40"], { column: { age_months: "age" } })).ages).toEqual([40]);
  expect((await read("Loan age (years)", ["2.5"])).ages).toEqual([30]);
});

test("a column to group by must be there, with few enough values", async () => {
  await expect(read("pool", ["A"], { groupBy: "state" })).rejects.toThrow('there is no column "state" to group by');
  const many = Array.from({ length: 1001 }, (_, i) => `p${i}`);
  await expect(read("pool", many, { groupBy: "pool" })).rejects.toThrow("at most 1000 different values");
});

test("a history's defaults are in the result", async () => {
  const rows = [1, 2, 3, 4, 5].map(
    (i) => `${i},2024-01,100,${i / 2},\n${i},2024-02,${i < 3 ? 0 : 100},${i / 2},${["01", "03"][i - 1] ?? ""}`,
  );
  const loans = streamLoans(
    file("history.csv", ["loan_id,period,ending_balance,incentive_pct,zero_balance_code", ...rows].join("\n")),
  );
  expect((await fitPrepayment({ loans })).defaults).toEqual({ count: 1, cdr: expect.closeTo(1 - 0.8 ** 12, 12) });
});

test("a history whose only sign of a default is an unread column stops, and names it", async () => {
  const text = "loan_id,period,ending_balance,incentive_pct,Loan Status\n1,2024-01,100,1,\n1,2024-02,0,1,Foreclosed";
  await expect(fitPrepayment({ loans: streamLoans(file("status.csv", text)) })).rejects.toThrow(
    /Loan Status.*zero_balance_code/,
  );
});
