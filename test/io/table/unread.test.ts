import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { readPortfolio } from "../../../src/index.js";
import { writeWhole } from "../../../src/io/writers/file.js";
import { parquetOf } from "../../../src/io/writers/parquet.js";
import { recordTable } from "../../../src/io/writers/table.js";
import { scratchFiles } from "../../support/files.js";
import { referenceFile } from "../../support/needs.js";

const save = scratchFiles();
const TWO_CURRENCIES = referenceFile("wrong-numbers/two-currencies.csv");
const groupsOf = async (file: string, options: object) =>
  (await readPortfolio(file, options)).map(({ group }) => group);

test.each([{}, { groupBy: "Currency" }, { column: { group: "Currency" } }, { column: { netting_set: "Currency" } }])(
  "pounds are not added to euros, given %j",
  (options) => expect(readPortfolio(TWO_CURRENCIES, options)).rejects.toThrow(/Currency: .*more than one currency/),
);

test.each([{ groupBy: "Currency" }, { column: { group: "Currency" } }])(
  "a currency that is set aside can still be grouped by, given %j",
  async (options) => {
    expect(await groupsOf(TWO_CURRENCIES, { ...options, ignoreColumns: ["Currency"] })).toEqual(["EUR", "GBP"]);
  },
);

test.each(["Currency Code", "Trade Ccy"])("%s is a currency too", async (title) => {
  const file = save(readFileSync(TWO_CURRENCIES, "utf8").replace("Currency", title));
  await expect(readPortfolio(file)).rejects.toThrow("more than one currency");
});

test("a second currency is found however far down it is, and one in two spellings is no fault", async () => {
  const top = `type,notional,rate_pct,maturity,Ccy\n${"bond,1,3,5Y,EUR\n".repeat(3000)}bond,1,3,5Y,\n`;
  await expect(readPortfolio(save(`${top}bond,1,3,5Y,GBP`))).rejects.toThrow("more than one currency");
  expect(await readPortfolio(save(`${top}bond,1,3,5Y,eur`))).toHaveLength(3002);
});

test.each([
  ["Step Up", "0.25", "may bear on the value"],
  ["Rate Type", "floating", "says that the rate floats"],
  ["Balance", "2", "could both be notional"],
  ["frequncy", "annual", "expected frequency"],
])("grouping by %s lifts no guard", async (title, cell, message) => {
  const file = save(`type,notional,rate_pct,maturity,${title}\nbond,1,3,5Y,${cell}`);
  await expect(readPortfolio(file, { groupBy: title })).rejects.toThrow(message);
});

test("the column that is grouped by is read from Parquet too, and is not said to be unread", async () => {
  const file = save("", "book.parquet");
  const row = { type: "bond", notional: 1, ratePct: 3, maturity: "5Y", branch: "north" };
  await writeWhole(file, parquetOf(recordTable("book", [row])));
  const warnings: string[] = [];
  const options = { groupBy: "Branch", warn: (message: string) => warnings.push(message) };
  expect(await groupsOf(file, options)).toEqual(["north"]);
  expect(await groupsOf(file, { ...options, ignoreColumns: ["branch"] })).toEqual(["north"]);
  expect(warnings).toEqual([]);
});
