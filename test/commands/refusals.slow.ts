/** Keeps the table of docs/limits.md true: what it lists is refused, and what it leaves out runs. */
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { TRADE_TYPES } from "../../src/contracts/trade.js";
import { METHODS } from "../../src/engine/job.js";
import { MODEL_NAMES } from "../../src/engine/models.js";
import { InputError } from "../../src/errors.js";
import { scratch } from "../support/cli.js";
import { inProcess } from "../support/in-process.js";
import { CALLABLE, KINDS, SWAPTION } from "../support/kinds.js";

const file = scratch();
const csv = (name: string, row: object): string =>
  file(name, [Object.keys(row), Object.values(row).map((cell) => `"${cell}"`)].join("\n"));
const curve = file("curve.csv", "instrument,tenor,rate_pct\nswap,1Y,4.3\nswap,5Y,3.9\nswap,20Y,4");
const vols = file("vols.csv", "expiry,tenor,normal_vol_bp\n1Y,1Y,100\n1Y,3Y,100\n2Y,2Y,98\n3Y,1Y,96\n5Y,10Y,90");
const using = csv("using.csv", { id: "h", type: "swap", side: "payer", notional: 1e4, maturity: "3Y" });

/** By its name in the table. */
const COMMANDS: Record<string, string[]> = {
  revalue: ["revalue", "--greeks", "delta", "--no-buckets"],
  "--calibration market": ["revalue", "--calibration", "market"],
  cashflows: ["cashflows"],
  income: ["income"],
  irrbb: ["irrbb", "--currency", "EUR"],
  exposure: ["exposure", "--step", "1Y", "--hazard-pct", "2"],
  explain: ["explain"],
  hedge: ["hedge", "--greeks", "none"],
  "hedge --using": ["hedge", "--using", using, "--greeks", "delta"],
  calibrate: ["calibrate"],
  converge: ["converge", "--studies", "backend", "--backends", "wasm", "--repeats", "2"],
};

const spansOf = (cell: string): string[] => [...cell.matchAll(/`([^`]+)`/g)].map(([, span]) => span);

function listed(cell: string, all: readonly string[]): string[] {
  const spans = spansOf(cell);
  expect(all).toEqual(expect.arrayContaining(spans));
  return all.filter((name) => spans.includes(name) !== cell.startsWith("all but"));
}

const ROWS = readFileSync(new URL("../../docs/limits.md", import.meta.url), "utf8")
  .split("\n")
  .filter((line) => line.startsWith("|"))
  .slice(2)
  .map((line) => {
    const [, name, models, methods, commands, instead] = line.split("|").map((cell) => cell.trim());
    return {
      name: name.replace(/\[(.*)\]\(.*\)/, "$1"),
      models: listed(models, MODEL_NAMES),
      methods: listed(methods, METHODS),
      commands: listed(commands, Object.keys(COMMANDS)),
      instead: spansOf(instead)[0],
    };
  });
const OF_MODELS = ROWS.filter(({ name }) => name.startsWith("options under"));
const OF_TRADES = ROWS.filter((row) => !OF_MODELS.includes(row));

/** Whether a run is refused. If it is, it must be as bad input, in one line. If not, every figure must be a number. */
async function refuses(trade: object, [command, ...flags]: string[]): Promise<boolean> {
  const portfolio = csv("book.csv", { id: "a", notional: 1e6, ...trade });
  const close = (name: string, date: string) => file(name, JSON.stringify({ portfolio, curve, vols, date }));
  const inputs =
    command === "explain"
      ? ["--from", close("from.json", "2025-03-21"), "--to", close("to.json", "2025-04-22")]
      : ["--portfolio", portfolio, "--curve", curve, "--vols", vols];
  const argv = [command, ...flags, ...inputs, "--paths", "1024", "--threads", "1", "--backend", "wasm"];
  let output;
  try {
    output = await inProcess(...argv);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    expect(error.message).toMatch(/^.*(--model|--method|converge studies|nothing to hedge|an option to fit).*$/);
    return true;
  }
  const json = JSON.stringify(output.result, (_, value) => (typeof value === "number" ? String(value) : value));
  expect(json + output.text(), argv.join(" ")).not.toMatch(/NaN|Infinity|undefined/);
  return false;
}

async function refusedAmong(names: readonly string[], trade: object, argvOf: (name: string) => string[]) {
  const refused: string[] = [];
  for (const name of names) if (await refuses(trade, argvOf(name))) refused.push(name);
  return refused;
}

const byMethod = (method: string): string[] => ["revalue", "--method", method];
const remedyOf = (instead: string): string[] => COMMANDS[instead] ?? ["revalue", ...instead.split(" ")];

test("the table has a row for every type of trade, and for every model but the default", () => {
  expect(OF_TRADES.map(({ name }) => name)).toEqual(Object.keys(KINDS));
  const types = Object.values(KINDS).flatMap((trades) => trades.map(({ type }) => type));
  expect(new Set(types)).toEqual(new Set(TRADE_TYPES));
  expect(new Set(["hull-white", ...OF_MODELS.flatMap(({ name }) => spansOf(name))])).toEqual(new Set(MODEL_NAMES));
});

describe.each(OF_TRADES)("$name", ({ name, models, methods, commands, instead }) => {
  test.each(KINDS[name] ?? [])("as a $type (%#) is refused where the table says, and nowhere else", async (trade) => {
    expect({
      models: await refusedAmong(MODEL_NAMES, trade, (model) => ["revalue", "--model", model]),
      methods: await refusedAmong(METHODS, trade, byMethod),
      commands: await refusedAmong(Object.keys(COMMANDS), trade, (command) => COMMANDS[command]),
      remedy: await refuses(trade, remedyOf(instead)),
    }).toEqual({ models, methods, commands, remedy: false });
  });
});

test.each(OF_MODELS.flatMap((row) => spansOf(row.name).map((model) => ({ ...row, model }))))(
  "$model is refused where the table says, and nowhere else",
  async ({ model, methods, commands, instead }) => {
    const under = (argv: string[]): string[] => [...argv, "--model", model];
    expect({
      methods: await refusedAmong(METHODS, SWAPTION, (method) => under(byMethod(method))),
      commands: await refusedAmong(Object.keys(COMMANDS), CALLABLE, (command) => under(COMMANDS[command])),
      remedy: await refuses(CALLABLE, under(remedyOf(instead))),
    }).toEqual({ methods, commands, remedy: false });
  },
);

test.each([
  ["a note", KINDS["a coupon formula, or an ARM with a memory"][0]],
  ["a yearly allowance", KINDS["a yearly allowance, `partial:N`"][0]],
])("under swap-stock, calibrate and revalue send %s to a model that takes it", async (_, trade) => {
  const inputs = ["--portfolio", csv("book.csv", { id: "a", notional: 1, ...trade }), "--curve", curve, "--vols", vols];
  for (const command of ["calibrate", "revalue"])
    await expect(inProcess(command, ...inputs, "--model", "swap-stock")).rejects.toThrow(/use --model hull-white$/);
});

describe("the notes under the table", () => {
  const run = (trade: object, ...argv: string[]) =>
    inProcess(
      ...argv,
      "--portfolio",
      csv("book.csv", { id: "a", notional: 1e6, ...trade }),
      "--curve",
      curve,
      "--vols",
      vols,
      "--paths",
      "1024",
    );
  const LOAN = { type: "mortgage", rate_pct: 5, maturity: "4Y", frequency: "annual", prepayment: "cpr:6" };
  const NOTE = { type: "callable-bond", maturity: "4Y", coupon_formula: "max(8% - rate, 0)" };

  test.each([{ mean_reversion: 0.05 }, { rate_schedule: "2Y:6" }, { exercise_dates: "1Y|2Y" }])(
    "hedge leaves out a trade with %o",
    async (term) => {
      const loan = { ...LOAN, prepayment: "optimal" };
      expect((await run(loan, ...COMMANDS.hedge)).result.instruments).not.toEqual([]);
      await expect(run({ ...loan, ...term }, ...COMMANDS.hedge)).rejects.toThrow("nothing to hedge");
    },
  );

  test.each(["hedge", "calibrate"])("%s takes a book in which it can take one trade", async (command) => {
    const book = file(
      "two.csv",
      "id,type,side,notional,rate_pct,maturity\ns,swap,payer,1e6,4,4Y\nc,callable-bond,,1e6,4.5,4Y",
    );
    const { result } = await inProcess(...COMMANDS[command], "--portfolio", book, "--curve", curve, "--vols", vols);
    expect((result.instruments ?? result.trades).length).toBeGreaterThan(0);
  });

  test("--method lp takes 14 steps, and not 15", async () => {
    const steps = (count: number) =>
      run(
        { ...LOAN, prepayment: "optimal", frequency: "quarterly", maturity: `${3 * (count + 1)}M` },
        "revalue",
        "--method",
        "lp",
        "--model",
        "bdt",
        "--lattice-vol",
        "constant:8",
        "--steps-per-year",
        "4",
      );
    expect((await steps(14)).result.trades[0].method).toBe("lp");
    await expect(steps(15)).rejects.toThrow("(14 steps)");
  });

  test.each([
    { default: "cdr:2", severity_pct: 30 },
    { strip: "interest" },
    { start: "1Y", pull_through_pct: 80 },
    { amortisation: "annuity" },
    { penalty_rule: "make-whole" },
    { prepayment: "cpr:6" },
  ])("a coupon formula is refused beside %o", async (term) => {
    await expect(run({ ...NOTE, ...term }, "revalue")).rejects.toThrow("does not go with a coupon_formula");
  });

  test("a coupon formula's rights must fall on coupon dates", async () => {
    expect((await run({ ...NOTE, exercise_dates: "1Y|2Y" }, "revalue")).result.trades[0].method).toBe("mc");
    await expect(run({ ...NOTE, exercise_dates: "18M" }, "revalue")).rejects.toThrow("must fall on a coupon date");
  });
});
