import { existsSync, readFileSync } from "node:fs";
import { parse } from "csv-parse/sync";
import { expect, it } from "vitest";
import { ratepath, ratepathJson, scratch } from "../../support/cli.js";

const file = scratch();
const HEADER = "id,type,side,notional,rate_pct,start,maturity\n";
const MARKET = ["--curve", file("curve.csv", "instrument,tenor,rate_pct\nzero,1Y,4\n"), "--sigma", "0.01"];
const BOOK = [
  "--portfolio",
  file("book.csv", `${HEADER}=1+1,bermudan,payer,1000000,4,1Y,5Y\n"a,b",swap,payer,-2000000,0,,1Y\n`),
];

it("the example prints an aligned table with a total, the back end, the paths and the time", async () => {
  const { status, stdout, stderr } = await ratepath("revalue", "--example", "--backend", "wasm");
  expect([status, stderr]).toEqual([0, ""]);
  const lines = stdout.split("\n").filter((line) => /\d\.\d\d {2}/.test(line));
  expect(new Set(lines.map((line) => line.indexOf("."))).size).toBe(1);
  expect(stdout).toMatch(/^total +[\d,.]+ +[\d,.]+$/m);
  expect(stdout).toMatch(/back end wasm, 16,384 paths, seed 1, [\d.]+ s/);
});

it("CSV and JSON hold the same figures, and a formula stays text", async () => {
  const printed = await ratepathJson("revalue", ...BOOK, ...MARKET, "--greeks", "delta", "--out", file("out.csv"));
  expect(printed).toMatchObject({ version: 1, backend: expect.any(String), paths: 16384, seed: 1 });
  expect(printed.trades[1].value).toBeCloseTo(-2e6 * (1 - Math.exp(-0.04)), 6);
  const text = readFileSync(file("out.csv"), "utf8");
  expect(text).toMatch(/^id,value,standard_error,/);
  const rows: any[] = parse(text, { columns: true });
  expect(rows.map(({ id }) => id)).toEqual(["'=1+1", "a,b"]);
  expect(rows.map((row) => [+row.value, +row.delta_1Y])).toEqual(
    printed.trades.map((trade: any) => [trade.value, trade.delta.buckets["1Y"]]),
  );
  await ratepath("revalue", ...BOOK, ...MARKET, "--greeks", "delta", "--out", file("out.json"));
  expect(JSON.parse(readFileSync(file("out.json"), "utf8"))).toEqual(printed);
});

it("a book too large to hold streams through whole and in order, with totals by any column", async () => {
  const rows = Array.from({ length: 60_000 }, (_, i) => `b${i},bond,1,0,${1 + (i % 3)}Y,desk ${i % 3}\n`);
  const book = file("large.csv", `id,type,notional,rate_pct,maturity,desk\n${rows.join("")}`);
  const { trades, groups } = await ratepathJson("revalue", "--portfolio", book, ...MARKET, "--group-by", "desk");
  expect(trades.map(({ id }: any) => id)).toEqual(rows.map((row) => row.split(",")[0]));
  groups.forEach(({ name, value }: any, i: number) => {
    expect(name).toBe(`desk ${i}`);
    expect(value).toBeCloseTo(20_000 * Math.exp(-0.04 * (i + 1)), 6);
  });
});

it("every bad row is listed at once, and nothing is written", async () => {
  const book = file(
    "bad.csv",
    `${HEADER}a,swop,payer,1,4,,5Y\nb,swap,payer,1,4,,5Y\nc,swap,payer,lots,4,,5Y\nd,bermudan,payer,1,4,6Y,5Y\n`,
  );
  const { status, stdout, stderr } = await ratepath(
    "revalue",
    "--portfolio",
    book,
    ...MARKET,
    "--json",
    "--out",
    file("none.csv"),
  );
  expect([status, stdout, existsSync(file("none.csv"))]).toEqual([2, "", false]);
  expect(
    stderr
      .trim()
      .split("\n")
      .map((line) => /bad\.csv, (row \d, column \w+)/.exec(line)?.[1]),
  ).toEqual(["row 2, column type", "row 4, column notional", "row 5, column maturity"]);
});

it.each([
  [["--paths", "many"], /--paths: expected a number/],
  [["--paths", "1e12"], /--paths: expected a whole number from 16/],
  [["--threads", "0"], /--threads: expected a whole number/],
  [["--model", "vasicek"], /--model: expected one of hull-white/],
  [["--mean-reversion", "3"], /3% is 0.03/],
  [["--greeks", "theta"], /--greeks: expected one of delta/],
  [
    ["--method", "analytic"],
    /book.csv, row 2: =1\+1: --method analytic cannot value this trade.*use --method mc or pde or lattice$/m,
  ],
  [["--out", "result.txt"], /--out: expected a name that ends in/],
  [["--out", BOOK[1]], /would be overwritten/],
  [["--out", file("missing/out.csv")], /folder does not exist/],
  [["--seed"], /--seed needs a value/],
])("%j gets one message and status 2", async (flags, message) => {
  const { status, stdout, stderr } = await ratepath("revalue", ...BOOK, ...MARKET, ...flags);
  expect([status, stdout, stderr.trim().split("\n").length]).toEqual([2, "", 1]);
  expect(stderr).toMatch(message);
});

it("a missing volatility is said once, however many trades need it", async () => {
  const book = file("two.csv", `${HEADER}a,bermudan,payer,1,4,1Y,5Y\nb,swaption,payer,1,4,1Y,5Y\n`);
  const { status, stderr } = await ratepath("revalue", "--portfolio", book, ...MARKET.slice(0, 2));
  expect([status, stderr]).toEqual([
    2,
    "ratepath: --model hull-white needs a volatility: give --vols FILE, or --sigma such as 0.01\n",
  ]);
});

it("a negative mean reversion is a value, not a flag", async () => {
  const at = async (text: string) =>
    (await ratepathJson("revalue", ...BOOK, ...MARKET, "--method", "pde", "--mean-reversion", text)).total.value;
  expect(await at("-1e-2")).toBeGreaterThan((await at("0")) + 100);
});

it("curve, calibrate and simulate give their documented JSON", async () => {
  const vols = ["--vols", file("vols.csv", "expiry,tenor,normal_vol_bp\n1Y,1Y,90\n")];
  const [curve, fitted, simulated] = await Promise.all([
    ratepathJson("curve", ...MARKET.slice(0, 2)),
    ratepathJson("calibrate", ...MARKET.slice(0, 2), ...vols, "--maturity", "3Y"),
    ratepathJson("simulate", ...MARKET, "--horizon", "2Y", "--paths", "3"),
  ]);
  expect(curve.points).toMatchObject([
    { tenor: "1Y", time: 1, discount: expect.closeTo(Math.exp(-0.04), 12), zero: expect.closeTo(0.04, 12) },
  ]);
  expect(fitted.fit[0]).toEqual({
    expiry: "1Y",
    tenor: "2Y",
    offsetBp: 0,
    marketVolBp: expect.closeTo(90),
    modelVolBp: expect.closeTo(90),
  });
  expect(simulated.paths.map(({ rates }: any) => rates.length)).toEqual([25, 25, 25]);
});
