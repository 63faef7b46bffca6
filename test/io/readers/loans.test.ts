import fc from "fast-check";
import { expect, test } from "vitest";
import { streamLoans } from "../../../src/io/readers/loans.js";
import { scratchFiles } from "../../support/files.js";

const save = scratchFiles();
const HEADER = "loan_id,period,starting_balance,prepaid_amount,rate_pct";

async function read(text) {
  const records: number[][] = [];
  for await (const { loan, period, balance, prepaid, rate } of streamLoans(save(text)))
    loan.forEach((id, i) => records.push([id, period[i], balance[i], prepaid[i], rate[i]]));
  return records;
}

test("bytes give the very records that the general reader gives", async () => {
  const amount = fc.oneof(
    fc.double({ min: 0, max: 1e7, noNaN: true }).map(String),
    fc.nat().map((n) => (n / 100).toFixed(2)),
    fc.constantFrom("", " 12 ", "(5)", ".5", "7."),
  );
  const line = fc.tuple(
    fc.constantFrom("A1", "B 2", " c", '"A1"', "é"),
    fc.constantFrom("202401", "2024-02", "2024-03-31", "7", "Apr-24", "05/2024"),
    amount,
    amount,
    fc.constantFrom("4.125", '"4.5"', "-0.5", "3", "5%"),
  );
  const agree = fc.asyncProperty(
    fc.array(line, { minLength: 1 }),
    fc.constantFrom("\n", "\r\n", "\n\n"),
    async (lines, end) => {
      const text = [HEADER, ...lines.map((cells) => cells.join(","))].join(end);
      expect(await read(text)).toEqual(await read(Buffer.from(`\ufeff${text}`, "utf16le")));
    },
  );
  await fc.assert(agree, { seed: 10, numRuns: 60 });
});

test("a column of dates is found beside one with no name", async () => {
  const [[, period]] = await read(`,${HEADER.replace("period", "date")}\n0,A,2024-05-31,1,0,4\n`);
  expect(period).toBe(202405);
});

test("no record is lost or repeated between chunks, or where a quote hands over to the general reader", async () => {
  const lines = Array.from({ length: 40_000 }, (_, i) => `${i === 39_000 ? '"L, 1"' : `L${i}`},2024-01,${i},0,4.5\n`);
  const records = await read(`${HEADER}\n${lines.join("")}`);
  expect(records.length).toBe(40_000);
  expect(records.every(([, period, balance, , rate], i) => period === 202401 && balance === i && rate === 0.045)).toBe(
    true,
  );
  expect(records.filter(([id]) => id < 2 ** 32 / 5).length / 40_000).toBeCloseTo(0.2, 2);
  lines[35_000] = "L,2024-13,x,0,4.5\n";
  await expect(read(`${HEADER}\n${lines.join("")}`)).rejects.toThrow(
    /row 35002, column period[^]*row 35002, column starting_balance/,
  );
});
