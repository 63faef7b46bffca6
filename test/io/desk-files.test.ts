/** One file of each kind that desks and publishers use, with its right result. */
import { describe, expect, test } from "vitest";
import { readCapVols, readCurve, readHistory, readPortfolio, readVols } from "../../src/index.js";
import { scratchFiles, withoutSources } from "../support/files.js";
import { quietly } from "../support/in-process.js";
import { referenceFile, rowsOf } from "../support/needs.js";

const save = scratchFiles();
const desk = (name: string) => referenceFile(`desk-files/${name}`);
const FLAT = ["--curve", referenceFile("curve-flat.csv"), "--sigma", "0.01", "--threads", "1"];
const DATED = ["--date", "2025-01-15", "--conventions", "usd-sofr"];

const revalue = (name: string, ...flags: string[]) => quietly("revalue", "--portfolio", desk(name), ...FLAT, ...flags);
const curve = (name: string, ...flags: string[]) => quietly("curve", "--curve", desk(name), ...flags);
const values = ({ trades }) => trades.map(({ value }) => +value.toFixed(2));
const risk = (history: string) => revalue("frequency-in-months.csv", "--history", history);

describe("a term is never dropped or taken for another", () => {
  test("--sheet reads that sheet, or says what it lacks", async () => {
    await expect(curve("two-sheets.xlsx", "--sheet", "SOFR")).rejects.toThrow(/sheet SOFR.*--set instrument=swap/);
    await expect(curve("two-sheets.xlsx", "--sheet", "SONIA")).rejects.toThrow(/no such sheet, only LIBOR, SOFR/);
    const { points } = await curve("two-sheets.xlsx", "--sheet", "SOFR", "--set", "instrument=swap");
    expect(points[0].discount).toBeCloseTo(1 / 1.036, 12);
  });

  test("a formula that was never computed is not 0", async () => {
    await expect(revalue("formula-never-computed.xlsx", ...DATED)).rejects.toThrow(/column notional.*fullCalcOnLoad/);
  });

  test("a Bermudan starts at its first exercise, not at its effective date", async () => {
    const { total } = await revalue("first-exercise.csv", ...DATED, "--method", "pde");
    expect(Math.abs(total.value - 535_700)).toBeLessThan(100);
  });

  test("a bought and a sold option add up to 0", async () => {
    const { trades, total } = await revalue("buy-sell.csv");
    expect(trades[0].value).toBeGreaterThan(1e4);
    expect(total.value).toBeCloseTo(0, 8);
  });

  test("a bond accrues from its issue date, with its type by flag", async () => {
    await expect(revalue("bonds-no-type.csv", ...DATED)).rejects.toThrow("--set type=bond");
    expect((await revalue("bonds-no-type.csv", ...DATED, "--set", "type=bond")).trades[0].accrued).toBeCloseTo(
      15_000,
      6,
    );
  });

  test("a frequency in months, and a term with an age", async () => {
    expect(values(await revalue("frequency-in-months.csv"))).toEqual([1_155_015.51, 328_862.39]);
    expect(values(await revalue("term-with-age.csv"))).toEqual([228_669.09]);
  });

  test("a swap's spread names both columns, and is the margin by flag", async () => {
    await expect(revalue("swap-spread.csv")).rejects.toThrow(/float_spread_bp=Spread.*'spread_bp=Spread/);
    expect(values(await revalue("swap-spread.csv", "--column", "float_spread_bp=Spread (bp)"))).toEqual([65_496.43]);
  });

  test("a CPR that looks like a decimal is warned of", async () => {
    expect((await revalue("cpr-as-decimal.csv")).said).toMatch(/^1 trade \(decimal\).*a hundred times too small/);
  });

  test("a column of 0 and 1 marks full repayment", async () => {
    const { periods } = await quietly("fit-prepayment", "--loans", desk("prepaid-flag.csv"));
    const records = rowsOf(desk("prepaid-flag.csv"));
    const repaid = records.reduce((sum, { balance, prepaid }) => sum + +balance * +prepaid, 0);
    const smm =
      periods.reduce((sum, { prepaid }) => sum + prepaid, 0) / periods.reduce((sum, { balance }) => sum + balance, 0);
    expect(periods.reduce((sum, { prepaid }) => sum + prepaid, 0)).toBe(repaid);
    expect(Math.abs(1 - (1 - smm) ** 12 - 0.17)).toBeLessThan(0.015);
  });

  test("a row of zeros in a history is a gap", async () => {
    const rows = rowsOf(desk("history-zero-row.csv")).filter((row) => +row["2Y"] !== 0);
    const clean = save(["date,2Y,10Y", ...rows.map((row) => Object.values(row).join())].join("\n"));
    const { historical, said } = await risk(desk("history-zero-row.csv"));
    expect(said).toMatch(/row 202.*taken as a gap/);
    expect(historical).toEqual((await risk(clean)).historical);
  });

  test("a weekly history states its spacing", async () => {
    const { historical, said } = await risk(desk("history-weekly.csv"));
    expect([historical.calendarDays, said]).toEqual([7, expect.stringContaining("weekly")]);
  });

  test("the keys of a cube in JSON are offsets", async () => {
    const quotes = withoutSources(await readVols(desk("cube-by-offset.json")));
    expect(quotes).toHaveLength(27);
    const smile = quotes.filter(({ expiry, tenor }) => expiry === "5Y" && tenor === "10Y");
    expect(Object.fromEntries(smile.map(({ offset, normalVol }) => [offset, normalVol]))).toEqual({
      "-0.01": 0.0095,
      0: 0.01,
      0.01: 0.0115,
    });
  });
});

describe("the usual layouts are read", () => {
  test("bids and asks give mids", async () => {
    await expect(curve("curve-bid-ask.csv")).rejects.toThrow(/"term, bid, ask".*--set instrument=swap/);
    expect(withoutSources(await readCurve(desk("curve-bid-ask.csv"), { set: { instrument: "swap" } }))).toEqual([
      { instrument: "swap", tenor: "1W", rate: 0.04305 },
      { instrument: "swap", tenor: "18M", rate: 0.04055 },
      { instrument: "swap", tenor: "5Y", rate: 0.03805 },
    ]);
  });

  test("discount factors by date give a flat 4% curve", async () => {
    const { points } = await curve("curve-discount-factors.csv", ...DATED);
    expect(points.map(({ zero }) => +zero.toFixed(8))).toEqual([0.04, 0.04, 0.04]);
  });

  test("three-month SOFR futures go by their codes", async () => {
    const { points } = await curve("curve-futures.csv", ...DATED);
    const [june, september] = ["SR3H5", "SR3M5"].map((code) => points.find(({ tenor }) => tenor === code));
    // The June contract runs for the 91 days from 18 June.
    expect(((june.discount / september.discount - 1) * 360) / 91).toBeCloseTo(1 - 0.9586, 12);
  });

  test("smiles and cap strikes run across the top", async () => {
    expect(withoutSources(await readVols(desk("smile-across.csv"))).slice(0, 3)).toEqual([
      { expiry: "1Y", tenor: "5Y", offset: -0.005, normalVol: 0.0101 },
      { expiry: "1Y", tenor: "5Y", offset: 0, normalVol: 0.01 },
      { expiry: "1Y", tenor: "5Y", offset: 0.005, normalVol: 0.0103 },
    ]);
    expect(withoutSources(await readCapVols(desk("cap-matrix.csv"))).slice(4, 6)).toEqual([
      { maturity: "2Y", normalVol: 0.008 },
      { maturity: "2Y", strike: 0.03, normalVol: 0.0082 },
    ]);
    const cap = ["--portfolio", save("type,notional,rate_pct,start,maturity,frequency\ncap,1e6,5,3M,1Y,quarterly")];
    const valued = async (caps: string) =>
      values(await quietly("revalue", ...cap, ...FLAT.slice(0, 2), "--cap-vols", caps));
    const listed = save("maturity,strike_pct,normal_vol_bp\n1Y,5,80", "caps.csv");
    expect(await valued(desk("cap-matrix.csv"))).toEqual(await valued(listed));
  });

  test("unknown headers are shown with the flags that then read them", async () => {
    const file = desk("vols-unknown-headers.csv");
    const { message } = await readVols(file).catch((error) => error);
    expect(message).toMatch(/row 1: .*"Block, ExpiryLbl, TenorLbl, Te, ImplVol"/);
    const column = [...message.matchAll(/--column (\S+)/g)].map(([, mapping]) => mapping);
    expect(withoutSources(await readVols(file, { column }))[1]).toEqual({
      expiry: "1M",
      tenor: "2Y",
      offset: 0,
      normalVol: 0.0085,
    });
  });

  test.each([
    ["history-fred.csv", "2024-01-02", ["10Y"], [0.04]],
    ["history-long.csv", "2025-01-13", ["2Y", "10Y"], [0.0231, 0.0262]],
    ["history-years.csv", "2025-01-13", ["1M", "3M", "1Y", "10Y"], [0.0442, 0.0437, 0.0424, 0.0479]],
  ])("%s", async (name, date, tenors, rates) => {
    const history = withoutSources(await readHistory(desk(name)));
    expect([history.dates.length, history.dates[0], history.tenors, history.rates[0]]).toEqual([
      3,
      date,
      tenors,
      rates,
    ]);
  });

  test("a tape with no header is read by positions", async () => {
    await expect(revalue("tape-no-header.txt")).rejects.toThrow(
      /for notional one of 2, 3, 4, 5, 6.*no header.*notional=POSITION/,
    );
    const column = { id: 1, first_payment: 2, maturity: 3, notional: 4, rate_pct: 5, term: 6 };
    const [loan] = await readPortfolio(desk("tape-no-header.txt"), { column, set: { type: "mortgage" } });
    expect(withoutSources(loan)).toEqual({
      id: "A0001",
      type: "mortgage",
      notional: 241_000,
      rate: 0.03125,
      start: "2021-02-01",
      maturity: "2051-02-01",
    });
  });

  test("a price in 32nds, at 150 PSA", async () => {
    const [{ price, prepayment }] = await readPortfolio(desk("pool-in-32nds.csv"));
    expect([price, prepayment]).toEqual([0.99515625, "psa:150"]);
  });

  test("a workbook's parts are found through its relationships", async () => {
    expect(withoutSources(await readPortfolio(desk("renamed-parts.xlsx")))).toEqual([
      { id: "a", type: "bond", notional: 1e6, rate: 0.0425, maturity: "2035-06-15" },
    ]);
  });
});
