import iconv from "iconv-lite";
import { expect, test } from "vitest";
import { readPortfolio, streamPortfolio } from "../../../src/io/readers/book.js";
import { scratchFiles, withoutSources } from "../../support/files.js";

const save = scratchFiles();
const HEADER = "id,type,notional,rate_pct,maturity";
const read = async (content, options?) => withoutSources(await readPortfolio(save(content), options));

async function warningsOf(content, options = {}) {
  const warnings: string[] = [];
  await read(content, { ...options, warn: (message) => warnings.push(message) });
  return warnings.join("\n");
}

test("every bad row is listed at once, by row and column", async () => {
  const text = `${HEADER},side\na,swop,1,4,5Y,\nb,bond,abc,4,5Y,\nc,swap,1,4,5Y,\na,bond,1,425,5Y,\ne,bond,1,4,2031-02-30,\nf,bond,1,4,2031-02-03,`;
  const { problems } = await read(text, { market: {} }).catch((error) => error);
  expect(problems.map(({ row, column }) => `${row} ${column}`)).toEqual([
    "2 type",
    "3 notional",
    "4 side",
    "5 rate_pct",
    "5 id",
    "6 maturity",
    "7 maturity",
  ]);
});

test("synonyms, units in headers and schedules become a trade", async () => {
  const header =
    "Trade ID;Product;Nominal (EUR m);Coupon (bp);Remaining term (months);Freq;Day Count;Call schedule;Notional schedule;Notice;EOM;Desk";
  expect(
    await read(
      `${header}\nx;Callable Bond;1,5;425;120;Semi-Annual;Actual/365;5 yr:103|15.01.2031:101,5;2Y:800000;5 business days;no;Rates`,
      { groupBy: "desk" },
    ),
  ).toEqual([
    {
      ...{
        id: "x",
        type: "callable-bond",
        notional: 1.5e6,
        rate: 0.0425,
        maturity: "120M",
        frequency: "semiannual",
        dayCount: "act/365f",
      },
      callSchedule: [
        { time: "5Y", price: 1.03 },
        { time: "2031-01-15", price: 1.015 },
      ],
      ...{ notionalSchedule: [{ time: "2Y", notional: 800000 }], notice: "5BD", endOfMonth: false, group: "Rates" },
    },
  ]);
});

test("the library's own trades read back from JSON", async () => {
  const trades = [
    {
      id: "a",
      type: "callable-bond",
      notional: 5,
      rate: 0.045,
      maturity: "9Y",
      spread: 0.008,
      price: 0.99,
      callSchedule: [{ time: "5Y", price: 1.02 }],
    },
  ];
  expect(await read(JSON.stringify(trades))).toEqual(trades);
});

test.each([
  [`${HEADER}\na,bond,1,4,01/02/2031`, /--date-order dmy/, { dateOrder: "mdy" }, { maturity: "2031-01-02" }],
  [
    "id;type;notional;rate_pct;maturity\na;bond;250.000;4;5Y",
    /250 or 250000.*--decimal-mark/,
    { decimalMark: "comma" },
    { notional: 250000 },
  ],
  [
    "id,type,notional,rate,maturity\na,bond,1,0.5,5Y",
    /rate_pct.*rate_decimal.*--rate-unit/,
    { rateUnit: "pct" },
    { rate: 0.005 },
  ],
])("what %j leaves open is asked for, and an option settles it", async (text, message, options, trade) => {
  await expect(read(text)).rejects.toThrow(message);
  expect(await read(text, options)).toMatchObject([trade]);
});

test.each([
  [`${HEADER}\na,bond,1,4,13/02/2031\nb,bond,1,4,02/13/2031`, /row 3.*day first/],
  [`${HEADER},prepaymnet\na,mortgage,1,4,5Y,optimal`, /column prepaymnet: expected prepayment/],
  ["id,type,notional,rate_pct,start,tenor\na,cap,1,4,5Y,10Y", /from today or from the start/],
  [`${HEADER}\na,bond,1,4,10`, /write 10Y/],
  [`${HEADER},prepayment\na,mortgage,1,4,5Y,absent.json`, /no model file absent.json/],
])("%j is not guessed at", async (text, message) => {
  await expect(read(text)).rejects.toThrow(message);
});

test("a date far down the file settles the order of those above it", async () => {
  const rows = Array.from({ length: 12_000 }, (_, i) => `loan-${i},bond,1,4,01/02/2031\n`).join("");
  expect((await read(`${HEADER}\n${rows}z,bond,1,4,01/13/2031`))[0].maturity).toBe("2031-01-02");
});

test("a long file comes in chunks with its rows numbered, also past a late quote, and a late repeat is caught", async () => {
  const text = `${HEADER}\r\n${Array.from({ length: 20_000 }, (_, i) => `loan-${i},bond,${i},4,5Y\r\n`).join("")}"a, b",bond,20000,4,5Y\r\n`;
  const chunks: any[] = [];
  for await (const trades of streamPortfolio(save(text))) chunks.push(trades);
  expect(chunks.length).toBeGreaterThan(1);
  expect(chunks.flat().filter(({ notional, source }) => source.row === notional + 2)).toHaveLength(20_001);
  await expect(read(`${text}loan-7,bond,1,4,5Y`)).rejects.toThrow(/row 20003.*already used in row 9/);
});

test("odd rates, unread columns, totals and a guessed code page are each warned of", async () => {
  expect(await warningsOf(`${HEADER}\na,bond,1,4,5Y`)).toBe("");
  expect(await warningsOf(`${HEADER},book\na,bond,1,0.045,5Y,x\nTotal,,1,,,`)).toMatch(
    /unread: "book"[^]*totals[^]*hundred times too small/,
  );
  const russian = iconv.encode(`${HEADER}\nКредит,bond,1,4,5Y`, "windows-1251");
  expect(await warningsOf(russian)).toMatch(/--encoding/);
  expect(await read(russian, { encoding: "windows-1251" })).toMatchObject([{ id: "Кредит" }]);
});

test("a model file beside the portfolio gives its rule", async () => {
  save(
    JSON.stringify({ version: 1, models: { step: { rule: "step:20" }, logistic: { rule: "logistic:3:17:-2:2" } } }),
    "fit.json",
  );
  const trades = await read(`${HEADER},prepayment\na,mortgage,1,4,5Y,fit.json\nb,mortgage,1,4,5Y,fit.json#step`);
  expect(trades.map(({ prepayment }) => prepayment)).toEqual(["logistic:3:17:-2:2", "step:20"]);
});

test("a column of words groups by meaning", async () => {
  const trades = await read(`${HEADER}\na,Loan,1,4,5Y\nb,mortgage,1,4,5Y`, { groupBy: "type" });
  expect(trades.map(({ group }) => group)).toEqual(["mortgage", "mortgage"]);
  await expect(read(`${HEADER}\na,bond,1,4,5Y`, { groupBy: "desk" })).rejects.toThrow(/no column "desk"/);
});
