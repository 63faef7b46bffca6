/** The compiler and the cache of kernels, through the command line. */
import { appendFileSync, chmodSync, cpSync, existsSync, readdirSync, truncateSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { bermudansCsv, FLAT_CURVE_CSV } from "../support/books.js";
import { MAIN, node, ratepathJson, scratch } from "../support/cli.js";
import { noBackend } from "../support/devices.js";

const file = scratch();
const files = ["--portfolio", file("book.csv", bermudansCsv(1)), "--curve", file("curve.csv", FLAT_CURVE_CSV)];
const job = ["revalue", ...files, "--sigma", "0.01", "--degree", "1", "--sampler", "pseudo", "--threads", "1"];
const withEnv = (env: object, ...args: string[]) =>
  node([MAIN, ...args, "--json"], { env: { ...process.env, ...env } });

describe.skipIf(await noBackend("native"))("the cache", async () => {
  const expected = { ...(await ratepathJson(...job, "--backend", "wasm")), backend: "native" };
  const entries = (home: string) =>
    (readdirSync(file(home), { recursive: true }) as string[])
      .filter((name) => name.includes("."))
      .map((name) => join(file(home), name));

  /** A compiler that counts its calls. */
  const calls = file("calls", "");
  const CC = file("counting-cc", `#!/bin/sh\necho >> "$CALLS"\nexec cc "$@"\n`);
  chmodSync(CC, 0o755);
  let runs = 0;
  /** Runs the job with its cache under `home`, and says whether it compiled anything. */
  async function compiles(home: string) {
    const CALLS = `${calls}${runs++}`;
    const { stdout, stderr } = await withEnv({ CC, CALLS, XDG_CACHE_HOME: file(home) }, ...job, "--backend", "native");
    expect([stderr, JSON.parse(stdout)]).toEqual(["", expected]);
    return existsSync(CALLS);
  }
  const copy = (home: string) => (cpSync(file("first"), file(home), { recursive: true }), entries(home));

  test("is filled by two runs at once, with whole entries, and a third compiles nothing", async () => {
    expect(await Promise.all([compiles("first"), compiles("first")])).toContain(true);
    expect(entries("first").filter((name) => !name.endsWith(".so"))).toEqual([]);
    expect(await compiles("first")).toBe(false);
  });

  test("mends entries that were cut short or changed", async () => {
    const [cut, changed] = copy("damaged");
    truncateSync(cut, 100);
    appendFileSync(changed, "x");
    expect([await compiles("damaged"), await compiles("damaged")]).toEqual([true, false]);
  });

  test("is neither read nor written where others can write", async () => {
    const before = copy("open");
    chmodSync(join(file("open"), "ratepath"), 0o777);
    expect(await compiles("open")).toBe(true);
    expect(entries("open")).toEqual(before);
  });

  // A file in a folder's place refuses root too, which no permission does.
  test("that cannot be written costs only the compiling", async () => {
    file("not-a-folder", "");
    expect(await compiles("not-a-folder")).toBe(true);
  });
});

describe.each([
  ["no compiler on the path", { PATH: file("nothing"), CC: "" }, "no C compiler is on the path"],
  ["a compiler that does not work", { CC: "false" }, "did not compile a kernel"],
])("with %s", (_, change, reason) => {
  const env = { ...change, XDG_CACHE_HOME: file("empty") };

  test("native by name fails and says why", async () => {
    expect(await withEnv(env, ...job, "--backend", "native")).toEqual({
      status: 1,
      stdout: "",
      stderr: expect.stringContaining(reason),
    });
  });
});
