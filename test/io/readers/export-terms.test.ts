/** Terms in an export's own columns. Each is held against the same trade in ours. */
import { describe, expect, test } from "vitest";
import { readPortfolio } from "../../../src/index.js";
import { flagsIn } from "../../support/advice.js";
import { scratch } from "../../support/cli.js";
import { withoutSources } from "../../support/files.js";

const file = scratch();
const market = { date: "2025-01-15" };
const read = async (text: string, options = {}) =>
  withoutSources(await readPortfolio(file("book.csv", text), { market, ...options }));
const loan = (titles: string, cells: string, maturity = "20Y") =>
  `type,notional,rate_pct,maturity,amortisation,${titles}\nmortgage,100,6,${maturity},annuity,${cells}`;
const refusalOf = (text: string) =>
  read(text).then(
    () => "",
    ({ message }) => message as string,
  );

/** Reads the file under the first flag that its refusal shows. */
async function advised(text: string) {
  const [[flag, value]] = flagsIn(await refusalOf(text));
  return read(text, { [{ "--column": "column", "--ignore-columns": "ignoreColumns" }[flag]!]: [value] });
}

test.each([
  ["Net Coupon", "5.5", { servicingFee: 0.005 }],
  ["Pass Thru Rate", "5.5", { servicingFee: 0.005 }],
  ["Coupon Schedule", "2Y:7", { rateSchedule: [{ time: "2Y", rate: 0.07 }] }],
  ["Compounding Frequency", "Semi-Annual", { rateCompounding: "semiannual" }],
  ["Redemption Price", "101", { redemption: 1.01 }],
  ["IO End Date", "2027-01-15", { interestOnly: "2027-01-15" }],
  ["IO Period (months),Loan Age (months)", "120,24", { interestOnly: "8Y" }],
  ["Amortization Term (months),Original Term (months)", "360,300", { amortisationEnd: "25Y" }],
  ["Interest Only Term (months),Origination Date", "60,2023-03-01", { interestOnly: "2028-03-01" }],
  [
    "Initial Fixed Rate Period (months),Gross Margin (%),Initial Cap (%),Periodic Rate Cap (%),Lifetime Ceiling (%),Reset Frequency (months)",
    "60,2.75,5,2,11,12",
    {
      fixedPeriod: "5Y",
      floatSpread: 0.0275,
      firstCap: 0.05,
      periodicCap: 0.02,
      couponCap: 0.11,
      resetFrequency: "annual",
    },
  ],
])("%s is read", async (titles, cells, terms) => expect((await read(loan(titles, cells)))[0]).toMatchObject(terms));

test("the zeros in an ARM's columns leave a fixed loan as it is", async () => {
  const titles = "IO Period (months),Initial Cap (%),Rate Ceiling (%),Rate Floor (%),Adjustment Frequency,Net Coupon";
  expect(await read(loan(titles, "0,0,0,0,0,6"))).toEqual(await read(loan("Branch", "x")));
});

test("a length from a start that is not known is asked about", async () => {
  const text = loan("IO Period (months)", "24", "2045-01-15");
  expect(await refusalOf(text)).toContain("counts from the start");
  expect((await advised(text))[0].interestOnly).toBe("24M");
});

describe("a column that decides the value", () => {
  test.each([
    ["Balance Sheet Side", "Liability"],
    ["ALM Code", "LIABILITIES"],
    ["A/L", "L"],
    ["BS_Category", "L"],
    ["Balance Sheet Side Code", "P"],
    ["Is Liability", "Y"],
  ])("%s of %s stops the run, until it is the position", async (title, cell) => {
    expect((await advised(loan(title, cell)))[0].notional).toBe(-100);
  });

  test("an L is long only where it cannot be a liability", async () => {
    expect((await read(loan("Long/Short", "L")))[0].notional).toBe(100);
    expect((await read(loan("Asset/Liability", "L")))[0].notional).toBe(-100);
  });

  test.each([
    ["Interest Type", "Variable"],
    ["Rentesoort", "floating"],
    ["ARM Flag", "Y"],
    ["Fixed Rate Flag", "N"],
    ["Rate Type", "5/1 ARM"],
    ["Rate Type", "Prime + 1.5%"],
    ["Rate Code", "V"],
    ["Index Name", "1Y CMT"],
    ["Reference Rate", "EURIBOR 3M"],
  ])("%s of %s stops a fixed loan, and not one that floats", async (title, cell) => {
    expect(await refusalOf(loan(title, cell))).toContain("says that the rate floats");
    expect(await refusalOf(loan(`${title},float_spread_bp`, `${cell},200`))).toBe("");
  });

  test.each([
    ["Balance Sheet Side", "Asset"],
    ["Interest Type", "Fixed"],
    ["Benchmark", "UST 10Y"],
    ["index", "0"],
    ["Index", "Bloomberg US Agg"],
    ["Benchmark", "UST 5Y CMT"],
    ["Current Market Balance", "99"],
    ["Issue Month", "Mar-2018"],
    ["Months to Maturity", "239"],
    ["Years to Maturity", "20"],
  ])("%s of %s agrees with the row, which runs", async (title, cell) =>
    expect(await refusalOf(loan(title, cell))).toBe(""),
  );

  test("an issue month stops a loan whose term or rule goes by its age", async () => {
    const [aged] = await advised("type,notional,rate_pct,term,Issue Month\nmortgage,100,6,120 months,Mar-2018");
    expect(aged).toMatchObject({ start: "2018-03-01", maturity: "2028-03-01" });
    expect((await advised(loan("prepayment,Issue Month", "psa:100,Mar-2024")))[0].start).toBe("2024-03-01");
  });

  test.each([
    ["Rate Basis", "ACT/360", { dayCount: "act/360" }],
    ["Coupon Basis", "Semi-Annual", { frequency: "semiannual" }],
    ["prepayment,Loan Origination Month", "psa:300,2020-01", { start: "2020-01-01" }],
    ["prepayment,Issue Month", "psa:300,01/2020", { start: "2020-01-01" }],
  ])("%s of %s is read by the advice", async (titles, cells, terms) => {
    expect((await advised(loan(titles, cells)))[0]).toMatchObject(terms);
  });

  test.each([
    ["Stated Remaining Term", "120", /disagrees with maturity/],
    ["Coupon Type", "STEP CPN", /no plain fixed rate/],
  ])("%s of %s stops the run", async (title, cell, message) =>
    expect(await refusalOf(loan(title, cell))).toMatch(message),
  );

  test("a current balance stops a principal that differs from it", async () => {
    const text = "type,Principal,Current Loan Balance,rate_pct,maturity\nbond,100,60,4,5Y";
    expect((await advised(text))[0].notional).toBe(60);
  });
});

describe("advice on an amount", () => {
  const adviceFor = (titles: string, cells: string) =>
    refusalOf(`type,rate_pct,maturity,${titles}\nbond,4,5Y,${cells}`);

  test.each([
    [
      "Original Loan Amount,Monthly Payment Amount",
      "300,12",
      /notional one of "Original Loan Amount", "Monthly Payment Amount".*notional=HEADER/,
    ],
    ["Senior Amount,Junior Amount", "300,200", /notional=HEADER/],
    ["Amount Financed,out_prncp", "300,180", /notional=HEADER/],
    ["Current Amount Due,Exposure", "300,180", /notional=HEADER/],
    ["Zip,Units", "90210,300", /notional=HEADER/],
    ["Balance Class", "large", /No column's cells could be notional/],
  ])("names none of %s", async (titles, cells, message) => expect(await adviceFor(titles, cells)).toMatch(message));

  test("prefers what is owed today, however small", async () => {
    const text = "type,rate_pct,maturity,Loan Amount,Escrow Balance,Curr Loan Bal\nbond,4,5Y,300,900,120";
    expect((await advised(text))[0].notional).toBe(120);
  });
});

describe("a swap by its legs", () => {
  const legs = (titles: string, cells: string) => `type,notional,maturity,${titles}\nswap,100,5Y,${cells}`;

  test("takes each term from the leg that it belongs to", async () => {
    const titles =
      "Pay Leg Type,Pay Rate (%),Pay Spread (bp),Pay Frequency,Rec Type,Rec Rate (%),Rec Frequency,Pay Day Count,Rec Day Count";
    const [swap] = await read(legs(titles, "Float,4.25,25,quarterly,Fixed,3,semiannual,act/360,30/360"));
    expect(swap).toMatchObject({
      side: "receiver",
      rate: 0.03,
      floatSpread: 0.0025,
      frequency: "semiannual",
      dayCount: "30/360",
      currentFixing: 0.04,
    });
  });

  test.each([
    ["Pay Rate (%),Pay Index,Receive Rate (%),Receive Index", "4.3,SOFR,,Fed Funds", /found two floating/],
    ["Pay Rate (%),Receive Rate (%),pay_spread_bp", "3,,50", /a fixed leg has no spread/],
    ["Pay Rate (%),Receive Rate (%),Pay Currency,Receive Currency", "3,,EUR,USD", /more than one currency/],
    ["Pay Rate (%),Receive Rate (%),Receive Notional", "3,,200", /a swap has one notional/],
    ["side,rate_pct,Rate Type", "receiver,0,Floating", /a swap's floating leg/],
  ])("refuses %s", async (titles, cells, message) => expect(await refusalOf(legs(titles, cells))).toMatch(message));

  test("may name its index for a rate, and keeps a floating leg's frequency from the fixed one", async () => {
    const [swap] = await read(legs("Pay Rate (%),Receive Rate (%),Pay Frequency", "SOFR,3,quarterly"));
    expect([swap.side, swap.rate, swap.frequency, swap.currentFixing]).toEqual([
      "receiver",
      0.03,
      undefined,
      undefined,
    ]);
  });

  test("needs one that is fixed and one that floats", async () => {
    expect((await read(legs("Pay Rate (%),Receive Rate (%)", "3,")))[0]).toMatchObject({ side: "payer", rate: 0.03 });
    expect(await refusalOf(legs("Pay Rate (%),Receive Rate (%)", "3,4"))).toContain("found two with a fixed rate");
  });
});
