/** Terms of trades and quotes in a desk's own words. */
import fc from "fast-check";
import { expect, test } from "vitest";
import { readCapVols, readCurve, readHistory, readPortfolio, readVols } from "../../../src/index.js";
import { parseThirtySeconds } from "../../../src/io/table/number-text.js";
import { scratchFiles, withoutSources } from "../../support/files.js";

const save = scratchFiles();
const read = async (reader, text: string, options = {}) => withoutSources(await reader(save(text), options));
const trade = async (titles: string, cells: string, options = {}) =>
  (await read(readPortfolio, `${titles},Coupon\n${cells},4.5`, options))[0];

test.each([
  ["Type,Par,Maturity,B/S", "cap,100,5Y,S", { notional: -100 }],
  ["Type,Par,Maturity,Long/Short", "bond,-100,5Y,Short", { notional: -100 }],
  ["Type,Par,Maturity,Direction", "swap,100,5Y,Pay Float", { side: "receiver", notional: 100 }],
  [
    "Type,Side,Par,Start Date,First Call Date,End Date",
    "bermudan,Rec,100,2025-01-17,2030-01-17,2035-01-17",
    { start: "2030-01-17" },
  ],
  ["Type,Par,Maturity,Next Call Date,Call Price", "bond,100,10Y,3Y,100", { type: "callable-bond", firstCall: "3Y" }],
  ["Type,Par Amt,Maturity Dt,Call Dt,Premium", "bond,100,10Y,3Y,12", { type: "callable-bond", firstCall: "3Y" }],
  ["Type,Par,Maturity,Next Call Date,Call Price", "bond,100,10Y,,", { type: "bond" }],
  ["Type,UPB,Original Term (yrs),Age (months),CPR", "loan,100,30,125,8", { maturity: "19Y7M", prepayment: "cpr:8" }],
  ["Type,UPB,Orig Term,Months Seasoned", "loan,100,360,120", { maturity: "20Y" }],
  ["Type,UPB,Term (M),Origination", "loan,100,360,202003", { start: "2020-03-01", maturity: "2050-03-01" }],
  ["Type,UPB,Maturity,Speed", "loan,100,205003,6% CPR", { maturity: "2050-03-01", prepayment: "cpr:6" }],
  [
    "Type,Original Face,Factor,WAM,WALA,PSA",
    "mbs,1000,0.6,300,58,150",
    { notional: 600, maturity: "300M", age: "58M", prepayment: "psa:150" },
  ],
  ["Type,Current Face,Factor,WAM", "mbs,600,0.6,300", { notional: 600 }],
])("%s: %s", async (titles, cells, terms) => expect(await trade(titles, cells)).toMatchObject(terms));

test.each([
  ["Type,Par,Maturity,Long/Short", "bond,-100,5Y,Long", "make the two agree"],
  ["Type,Par,Maturity,Callable", "bond,100,5Y,Y", "a call needs its date"],
  ["Type,Face,Factor,Maturity", "mbs,100,0.6,5Y", "--column factor=Factor"],
  ["Type,UPB,Maturity,Speed", "loan,100,20Y,150", "--column psa=Speed"],
  ["Type,UPB,Term (months),Age (months)", "loan,100,120,130", "is over"],
  ["Type,Side,Par,Expiry,Tenor", "swaption,Pay,100,5Y,10Y", "from today or from the start"],
])("%s: %s is refused", (titles, cells, message) => expect(trade(titles, cells)).rejects.toThrow(message));

test("1 and -1 are a position where a flag says so", async () => {
  expect((await trade("Type,Par,Maturity,Sign", "bond,100,5Y,-1", { column: { position: "Sign" } })).notional).toBe(
    -100,
  );
});

test("any price in 32nds and eighths reads exactly", () =>
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 200 }), fc.nat(31), fc.nat(7), (whole, ticks, eighths) => {
      const text = `${whole}-${String(ticks).padStart(2, "0")}${eighths === 4 ? "+" : eighths || ""}`;
      expect(parseThirtySeconds(text)).toBe(whole + ticks / 32 + eighths / 256);
    }),
    { seed: 1 },
  ));

test("a zero rate's compounding and day count come from its columns or its title", async () => {
  const terms = { instrument: "zero", rate: 0.04, compounding: "semiannual", dayCount: "act/360" };
  expect(await read(readCurve, "Tenor,Zero Rate (%),Compounding,Day Count\n1Y,4,Semi-annual,ACT/360")).toMatchObject([
    terms,
  ]);
  const title = "Zero (semi-annual Act/360)";
  expect(await read(readCurve, `Tenor,${title}\n1Y,4`, { column: { zero_rate: title } })).toMatchObject([terms]);
});

test("a vendor's convexity adjustments below 0 need their sign settled", async () => {
  const text = "contract,price,cvx_adj\nMAR 27+3,96.55,-0.5";
  await expect(read(readCurve, text)).rejects.toThrow("--column added_convexity_bp=cvx_adj");
  expect(await read(readCurve, text, { column: { added_convexity_bp: "cvx_adj" } })).toMatchObject([
    { rate: 0.0345, convexity: 0.00005 },
  ]);
});

test("a smile of spreads is added to the money, and a stated kind of volatility is held to", async () => {
  const smile = await read(readVols, "Expiry,Tenor,-50,ATM,50\n1Y,5Y,-1,100,3", { volUnit: "normal-bp" });
  expect(smile.map(({ normalVol }) => normalVol)).toEqual([0.0099, 0.01, 0.0103]);
  const black = "expiry,tenor,vol,vol_type\n1Y,9Y,22,lognormal";
  expect(await read(readVols, black)).toMatchObject([{ blackVol: 0.22 }]);
  await expect(read(readVols, black, { volUnit: "normal-bp" })).rejects.toThrow("this quote is black");
});

test("the keys of a cube need no sign beside the money", async () => {
  const cube = Object.fromEntries([0, 25].map((bp) => [bp, [{ Expiry: "1Y", Tenor: "5Y", normal_vol_bp: 100 + bp }]]));
  expect(await read(readVols, JSON.stringify(cube))).toMatchObject([
    { offset: 0 },
    { offset: 0.0025, normalVol: 0.0125 },
  ]);
});

test.each([
  ["DGS1MO,T10Y2Y,DFII10,DGS30", ["1M", "30Y"]],
  ["SVENY01,SVEN1F01,BETA0,SVENY10", ["1Y", "10Y"]],
  ["ZC025YR,ZC100YR,ZC150YR,ZC1000YR", ["3M", "1Y", "18M", "10Y"]],
  ["3,12,24,120", ["3M", "1Y", "2Y", "10Y"]],
  ["2,5,10,12", ["2Y", "5Y", "10Y", "12Y"]],
])("a history under %s has the tenors %j", async (titles, tenors) => {
  expect((await read(readHistory, `Date,${titles}\n2025-01-02,4,4,4,4`)).tenors).toEqual(tenors);
});

test("a long numeric id in JSON keeps every digit", async () => {
  const row = (id) => `{"id":${id},"type":"bond","notional":100,"rate":0.04,"maturity":"5Y"}`;
  const trades = await read(readPortfolio, `[${row("12345678901234567891")},${row("12345678901234567892")}]`);
  expect(trades.map(({ id }) => id)).toEqual(["12345678901234567891", "12345678901234567892"]);
});

test("deeply nested JSON is refused, in a file or in a cell", async () => {
  const deep = "[".repeat(100_000) + "]".repeat(100_000);
  await expect(read(readPortfolio, `[{"id":${deep}}]`)).rejects.toThrow("nested more than 32 levels");
  await expect(trade("Type,Par,Maturity,call_schedule", `callable,100,5Y,${deep}`)).rejects.toThrow("expected steps");
});

test.each([
  ["1Y,2Y", ["1Y", "2Y"]],
  ["2027-03-15, 2028-03-15", ["2027-03-15", "2028-03-15"]],
  ["Mar 15, 2027", ["2027-03-15"]],
  ["Mar 15, 2027|Mar 15, 2028", ["2027-03-15", "2028-03-15"]],
])("the exercise dates %s are %j", async (cell, exerciseDates) => {
  const cells = `bermudan,payer,100,1Y,9Y,"${cell}"`;
  expect(await trade("Type,Side,Par,Start,Maturity,Exercise Dates", cells)).toMatchObject({ exerciseDates });
});

test("a future's label may have its line's number before it, and its months after it", async () => {
  const quotes = await read(readCurve, "contract,price\n3APR 25-1,95.7\n9) JUN 25+3,95.9");
  expect(quotes.map(({ tenor }) => tenor)).toEqual(["SR1J25", "M25"]);
});

test("quotes beside discount factors are not passed over in silence", async () => {
  const warnings = [];
  await read(readCurve, "term,market_rate,discount_factor\n1Y,4.1,0.96", { warn: (one) => warnings.push(one) });
  expect(JSON.stringify(warnings)).toContain("these quotes are not used");
});

test("a cap and a floor may list one quote, but not two", async () => {
  const rows = (floor: number) => `kind,maturity,strike_pct,normal_vol_bp\ncap,1Y,3,90\nfloor,1Y,3,${floor}`;
  expect(await read(readCapVols, rows(90))).toEqual([{ maturity: "1Y", strike: 0.03, normalVol: 0.009 }]);
  await expect(read(readCapVols, rows(91))).rejects.toThrow("already quoted");
});

test.each([
  [readCurve, "Maturity,QLZeroCouponRate\n1Y,2.7", "--set instrument=zero"],
  [readCurve, "Maturity,QLDiscountFactor\n1Y,0.97", "--set instrument=discount --column rate=QLDiscountFactor"],
  [
    readCurve,
    "contract,price\nfront,95.7",
    "No column's cells could be tenor: add that to the file. Try --set instrument=future",
  ],
  [readPortfolio, "kind,par,rate_pct,maturity\nUST,100,4,5Y", '--lookup a table with the columns "kind" and type'],
  [readPortfolio, "notional,strike_pct,maturity,exercise_dates\n100,4,5Y,1Y", "--set type=bermudan"],
  [readPortfolio, "type,upb,rate_pct,maturity,io_months\nloan,100,4,5Y,24", "--column OUR_COLUMN=io_months"],
  [readPortfolio, "type,upb,rate_pct,maturity,prepay_clause\nloan,100,4,5Y,Open", "--column OUR_COLUMN=prepay_clause"],
])("the advice fits the file: %#", (reader, text, advice) => expect(read(reader, text)).rejects.toThrow(advice));
