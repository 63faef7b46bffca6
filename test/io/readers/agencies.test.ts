/** Made-up loans in the agencies' published layouts. The right balances come from the annuity's own formula. */
import { describe, expect, test } from "vitest";
import { inspect, readPortfolio, streamLoans } from "../../../src/index.js";
import { advised } from "../../support/advice.js";
import { scratch } from "../../support/cli.js";
import { referenceFile } from "../../support/needs.js";

const file = scratch();
const line = (width: number, fields: Record<number, unknown>) =>
  Array.from({ length: width }, (_, i) => fields[i + 1] ?? "").join("|");
const owed = (paid: number) => (200_000 * (1.005 ** 360 - 1.005 ** paid)) / (1.005 ** 360 - 1);
const market = { date: "2025-01-15" };

const origination = (id: string, first: string, maturity: string, term = 360, product = "FRM") =>
  line(32, {
    1: 750,
    2: first,
    3: "N",
    4: maturity,
    11: 200_000,
    12: 80,
    13: "6.000",
    15: "N",
    16: product,
    17: "OH",
    20: id,
    22: term,
    31: "N",
  });

/** By loan: each month's balance, and the code of the last. The first month is the thirteenth of the loan. */
const HISTORIES: [string, number[], string][] = [
  ["F20Q10000001", [owed(12), owed(13), owed(14) - 5000, 0], "01"],
  ["F20Q10000002", [owed(12), owed(12), 0], "09"],
  ["F20Q10000003", [owed(12), 0], "96"],
  ["F20Q10000004", [owed(12), owed(13)], ""],
];
const months = (write: (id: string, month: number, balance: string, code: string) => string) =>
  HISTORIES.flatMap(([id, balances, code]) =>
    balances.map((balance, k) => write(id, k + 1, balance.toFixed(2), k === balances.length - 1 ? code : "")),
  ).join("\n");
const freddie = file(
  "svcg.txt",
  months((id, k, balance, code) =>
    line(32, { 1: id, 2: `20250${k}`, 3: balance, 4: 0, 5: 11 + k, 6: 349 - k, 9: code, 11: "6.000" }),
  ),
);
const fannie = file(
  "2024Q1.csv",
  months((id, k, balance, code) =>
    line(108, {
      2: id.slice(4),
      3: `0${k}2025`,
      8: "6.000",
      9: code ? "" : "6.000",
      10: "200000.00",
      12: balance,
      13: 360,
      15: "022024",
      16: 11 + k,
      17: code ? "" : 349 - k,
      19: "022060",
      35: "FRM",
      36: "N",
      37: "N",
      44: code,
    }),
  ),
);

describe("a portfolio", () => {
  const loans = file(
    "orig.txt",
    [origination("F1", "202402", "205401"), origination("F2", "201001", "202412", 180)].join("\n"),
  );

  test("of Freddie Mac's originations is at its scheduled balances, and says so", async () => {
    const trades = await readPortfolio(loans, { layout: "freddie", market, groupBy: "state" });
    expect(trades).toMatchObject([
      {
        id: "F1",
        type: "mortgage",
        amortisation: "annuity",
        rate: 0.06,
        start: "2024-01-01",
        maturity: "2054-01-01",
        group: "OH",
      },
    ]);
    expect(trades[0].notional).toBeCloseTo(owed(12), 6);
    expect(trades.warnings.join()).toMatch(/1 loans have ended.*what its schedule leaves on 2025-01-15/);
  });

  test("is advised its layout", async () => {
    const flags = ["--curve", referenceFile("exports/flat.csv"), "--sigma", "0.01", "--date", "2025-01-01"];
    const { total } = await advised(["revalue", "--portfolio", loans, ...flags]);
    const instalment = (200_000 * 0.005) / (1 - 1.005 ** -360);
    const value = Array.from({ length: 348 }, (_, k) => instalment * Math.exp((-0.04 * (k + 1)) / 12)).reduce(
      (a, b) => a + b,
    );
    expect(total.value / value).toBeCloseTo(1, 3);
  });

  test("of Fannie Mae's one file is each living loan's latest month, to its published maturity", async () => {
    const trades = await readPortfolio(fannie, { layout: "fannie", market: { date: "2025-03-31" } });
    expect(trades.map(({ id, notional }) => [id, notional])).toEqual([
      ["10000001", +(owed(14) - 5000).toFixed(2)],
      ["10000004", +owed(13).toFixed(2)],
    ]);
    expect(trades[0].maturity).toBe("2060-02-01");
  });

  test.each([
    [file("arm.txt", origination("F1", "202402", "205401", 360, "ARM")), "freddie", /"ARM" says that the rate floats/],
    [loans, "fannie", /give --layout freddie/],
    [freddie, "freddie", /monthly performance/],
    [referenceFile("exports/flat.csv"), "freddie", /expected one of Freddie Mac's loan-level files/],
  ] as const)("is refused: %#", (path, layout, message) =>
    expect(readPortfolio(path, { layout, market })).rejects.toThrow(message),
  );
});

async function recordsOf(path: string, options = {}) {
  const rows: number[][] = [];
  const said: string[] = [];
  for await (const { period, balance, prepaid, rate } of streamLoans(path, {
    ...options,
    warn: (text) => said.push(text),
  }))
    period.forEach((month, i) => rows.push([month, balance[i], prepaid[i], rate[i]]));
  return { rows, said: said.join("\n") };
}

test.each([
  ["freddie", freddie],
  ["fannie", fannie],
])("%s's months give payoffs and curtailments, and a default is neither", async (layout, path) => {
  const { rows, said } = await recordsOf(path, { layout });
  const right = [
    [202502, owed(12), 0],
    [202503, owed(13), 5000],
    [202504, owed(14) - 5000, owed(14) - 5000],
    ...[202502, 202503, 202502, 202502].map((month) => [month, owed(12), 0]),
  ];
  expect(rows).toEqual(right.map((row) => [...row, 0.06].map((figure) => expect.closeTo(figure, 1))));
  expect(said).toMatch(/1 payoff and 1 curtailment; 1 default .* and 1 removal are not prepayments/);
  expect((await inspect({ file: path })).config.layout).toBe(layout);
});

describe("a history of one's own", () => {
  const history = (titles: string, ...rows: string[]) =>
    file("history.csv", [`loan_id,period,${titles},incentive_pct`, ...rows.map((row) => `${row},1`)].join("\n"));
  const paid = async (path: string) => (await recordsOf(path)).rows.map((row) => row.slice(1, 3));

  test("may be in order of months, and mark a payoff beside a last balance of 0", async () => {
    const path = history("balance,paid_off", "a,202412,50,0", "b,202412,70,0", "a,202501,0,1", "b,202501,69,0");
    expect(await paid(path)).toEqual([
      [50, 50],
      [70, 0],
    ]);
  });

  test("has no record across a gap, and is refused out of order", async () => {
    expect(await paid(history("ending_balance", "a,202401,50", "a,202403,48", "a,202404,0"))).toEqual([[48, 48]]);
    await expect(paid(history("ending_balance", "a,202402,50", "a,202401,51"))).rejects.toThrow(
      "sort the file by month",
    );
  });

  test("knows codes under another header from small amounts", async () => {
    expect(await paid(history("balance,prepaid", "a,1,50000,01", "b,1,60000,09"))).toEqual([
      [50_000, 50_000],
      [60_000, 0],
    ]);
    expect((await paid(history("balance,prepaid", "a,1,100,1", "b,1,100,9"))).map(([, amount]) => amount)).toEqual([
      1, 9,
    ]);
  });
});
