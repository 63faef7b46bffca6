import { mkdirSync } from "node:fs";
import { expect, test } from "vitest";
import { scratch } from "../support/cli.js";
import { parsed, quietly } from "../support/in-process.js";

const file = scratch();
mkdirSync(file("night"));
const config = (flags: unknown) => file("night/run.json", typeof flags === "string" ? flags : JSON.stringify(flags));
const given = async (flags: unknown, ...line: string[]) =>
  (await parsed("revalue", "--config", config(flags), ...line)).args.given;

test("a config holds a whole run, and the command line overrides a flag or one mapping of it", async () => {
  file("night/curve.csv", "tenor,rate_pct\n1Y,4");
  file("night/book.csv", "Saldo,Alt,rate_pct,maturity,Margin\n100,200,5,1Y,3");
  const flags = {
    portfolio: "book.csv",
    curve: "curve.csv",
    sigma: 0.01,
    column: { notional: "Saldo" },
    set: ["type=bond", "instrument=zero"],
    ignoreColumns: ["Margin"],
  };
  const value = async (...line: string[]) => (await quietly("revalue", "--config", config(flags), ...line)).total.value;
  expect(await value()).toBeCloseTo(105 * Math.exp(-0.04), 9);
  expect(await value("--column", "notional=Alt")).toBeCloseTo(210 * Math.exp(-0.04), 9);
  expect(await value("--set", "instrument=deposit")).toBeCloseTo(105 / 1.04, 9);
  expect(await value("--curve", file("other.csv", "tenor,rate_pct\n1Y,3"))).toBeCloseTo(105 * Math.exp(-0.03), 9);
  await expect(value("--out", file("night/run.json"))).rejects.toThrow("would be overwritten");
});

test("its paths count from the file, and its words stay words", async () => {
  const paths = { out: "a.xlsx", report: "a.html", checkpoint: "saved", history: "../h.csv" };
  expect(
    await given({ ...paths, scenarios: "irrbb", curve: "/curves/a.csv", set: { prepayment: "fit.json#step" } }),
  ).toMatchObject({
    out: file("night/a.xlsx"),
    report: file("night/a.html"),
    checkpoint: file("night/saved"),
    history: file("h.csv"),
    scenarios: "irrbb",
    curve: "/curves/a.csv",
    set: [`prepayment=${file("night/fit.json#step")}`],
  });
});

test("a key may be in any case, and a switch may be turned off again", async () => {
  const flags = {
    "--upper-bound": true,
    meanReversion: -1e-8,
    "no-buckets": true,
    greeks: ["delta", "vega"],
    average_life: "yes",
    seed: null,
  };
  expect(await given(flags, "--no-upper-bound")).toEqual({
    config: file("night/run.json"),
    "upper-bound": false,
    "mean-reversion": "-1e-8",
    buckets: false,
    greeks: ["delta", "vega"],
    "average-life": true,
  });
});

test.each([
  [{ portfollio: "a.csv" }, 'unknown key "portfollio": revalue has no flag --portfollio. Did you mean --portfolio?'],
  ['{"__proto__": {"paths": 1}}', "unknown key"],
  [{ paths: { many: true } }, "paths: expected a number"],
  [{ json: "perhaps" }, "expected true or false"],
  [{ "group-by": "a", groupBy: "b" }, "gives group-by twice"],
  [{ config: "other.json" }, "cannot name another"],
  [{ version: 2 }, "it has version 2"],
  [["--json"], "expected a JSON object"],
  ['{"paths": 1,}', "not valid JSON"],
])("%j is refused", (flags, message) => expect(given(flags)).rejects.toThrow(message));

test("a switch takes yes or no in the usual words, and nothing else", async () => {
  const upperBound = async (word: string) => (await parsed("revalue", word)).args.switch("upper-bound");
  for (const yes of ["yes", "1", "ON", "true"]) expect(await upperBound(`--upper-bound=${yes}`)).toBe(true);
  for (const no of ["no", "0", "off", "False"]) expect(await upperBound(`--upper-bound=${no}`)).toBe(false);
  expect(await upperBound("--no-upper-bound=yes")).toBe(false);
  await expect(upperBound("--upper-bound=2")).rejects.toThrow("--upper-bound: expected true or false");
});

test("one config serves several commands, and each says which of its keys it does not use", async () => {
  const shared = config({ curve: "curve.csv", greeks: ["delta"], tier1: 100 });
  expect((await parsed("revalue", "--config", shared)).idle).toEqual(["tier1"]);
  const { idle, args } = await parsed("irrbb", "--config", shared);
  expect([idle, Object.keys(args.given).sort()]).toEqual([["greeks"], ["config", "curve", "tier1"]]);
});
