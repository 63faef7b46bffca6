/** A job that would repay compiling, on a machine that cannot. */
import { describe, expect, test } from "vitest";
import { bermudansCsv, FLAT_CURVE_CSV } from "../support/books.js";
import { MAIN, node, scratch } from "../support/cli.js";

const file = scratch();
const files = ["--portfolio", file("book.csv", bermudansCsv(1)), "--curve", file("curve.csv", FLAT_CURVE_CSV)];
const job = ["revalue", ...files, "--sigma", "0.01", "--degree", "1", "--sampler", "pseudo", "--threads", "1"];
const withEnv = (env: object, ...args: string[]) =>
  node([MAIN, ...args, "--json"], { env: { ...process.env, ...env } });

describe.each([
  ["no compiler on the path", { PATH: file("nothing"), CC: "" }],
  ["a compiler that does not work", { CC: "false" }],
])("with %s", (_, change) => {
  const env = { ...change, XDG_CACHE_HOME: file("empty") };

  test("a large job takes wasm, in silence", async () => {
    const { stdout, stderr } = await withEnv(env, ...job, "--paths", String(2 ** 25), "--no-control-variates");
    expect([stderr, JSON.parse(stdout).backend]).toEqual(["", "wasm"]);
  });
});
