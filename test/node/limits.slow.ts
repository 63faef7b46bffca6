/** A machine that is short of disk or of addresses. `ulimit -f` fills a disk for any user, and `/dev/full` is full. */
import { spawnSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { bermudansCsv, FLAT_CURVE_CSV } from "../support/books.js";
import { MAIN, ratepath, ratepathJson, scratch } from "../support/cli.js";
import { missing } from "../support/needs.js";

const noLinux = missing("Linux's /proc and /dev/full", existsSync("/proc/self/limits") && existsSync("/dev/full"));
const file = scratch();
const market = ["--curve", file("curve.csv", FLAT_CURVE_CSV), "--sigma", "0.01"];
const job = ["revalue", "--portfolio", file("book.csv", bermudansCsv(60)), ...market, "--backend", "wasm"];

/** Runs the command line after some lines of shell. */
function after(shell: string, args: string[], env = {}) {
  const script = ["-c", `${shell}; exec "$@"`, "-", process.execPath, MAIN, ...args];
  const { status, stdout, stderr } = spawnSync("bash", script, { encoding: "utf8", env: { ...process.env, ...env } });
  return { status, stdout, stderr };
}

const oneMessage = (...parts: string[]) => ({
  status: 1,
  stderr: expect.toSatisfy((text) => /^ratepath: .*\n$/.test(text) && parts.every((part) => text.includes(part))),
});

describe.skipIf(noLinux)("with no room on the disk", () => {
  test.each([
    ["--out", "values.csv"],
    ["--out", "values.xlsx"],
    ["--out", "values.parquet"],
    ["--report", "report.html"],
  ])("%s %s is named with a remedy, and the file that was there stays", (flag, name) => {
    const path = file(name, "yesterday's");
    expect(after("ulimit -f 1", [...job, flag, path])).toMatchObject(oneMessage(path, "Raise the limit"));
    expect(readFileSync(path, "utf8")).toBe("yesterday's");
    expect(readdirSync(file("")).filter((entry) => entry.endsWith(".part"))).toEqual([]);
  });

  test("a checkpoint names its file, and goes on from what it holds once there is room", async () => {
    const run = [...job, "--threads", "1", "--paths", "65536", "--checkpoint", file("run")];
    expect(after("ulimit -f 0", run)).toMatchObject(oneMessage(file("run/checkpoint.json"), "--checkpoint"));
    expect(readdirSync(file("run"))).toEqual([]);
    expect(after("ulimit -f 8", run)).toMatchObject(oneMessage(file("run/checkpoint.log"), "--checkpoint"));
    const { stdout, stderr } = await ratepath(...run, "--json");
    expect(stderr).toContain("resuming");
    const { trades, total } = await ratepathJson(...run.slice(0, -2));
    expect(JSON.parse(stdout)).toMatchObject({ trades, total });
  });

  test("a large result's temporary file is named, with TMPDIR", () => {
    const rows = Array.from({ length: 60_000 }, (_, i) => `${i},bond,100,4,2Y`);
    const bonds = file("bonds.csv", ["id,type,notional,rate_pct,maturity", ...rows].join("\n"));
    const ended = after("ulimit -f 64", ["revalue", "--portfolio", bonds, ...market, "--json"], { TMPDIR: file("") });
    expect(ended).toMatchObject(oneMessage(`a temporary file in ${file("")}`, "set TMPDIR"));
  });

  test("standard output that is cut short in its last write is a failure", () => {
    const ended = after(`ulimit -f 1; exec > "${file("printed.txt")}"`, job);
    expect(ended).toMatchObject(oneMessage("standard output could not be written"));
    expect(after("exec > /dev/full", job)).toMatchObject(oneMessage("standard output", "the disk is full"));
  });

  test("standard output is whole in a file with room", async () => {
    after(`exec > "${file("whole.json")}"`, [...job, "--json"]);
    expect(JSON.parse(readFileSync(file("whole.json"), "utf8"))).toEqual(await ratepathJson(...job));
  });
});

describe.skipIf(noLinux)("under ulimit -v", () => {
  const limit = (gibibytes: number) => `ulimit -v ${gibibytes * 2 ** 20}`;
  const threaded = [...job, "--paths", "65536", "--threads", "2", "--json"];
  const parquet = () => (after(":", [...job, "--out", file("any.parquet")]), file("any.parquet"));
  const loan = "--term 3Y --frequency annual --prepayment optimal --model ho-lee --method lp".split(" ");

  test.each([
    ["paths", () => threaded],
    ["a Parquet file", () => ["revalue", "--portfolio", parquet(), ...market]],
    ["a linear program", () => ["fair-rate", ...market, ...loan]],
  ])("of 2 GiB, the message for %s names the limit", (_, args) => {
    expect(after(limit(2), args())).toMatchObject(oneMessage("ulimit -v", "--disable-wasm-trap-handler"));
  });

  test("each remedy of that message works, and so does a limit with room for fewer threads", async () => {
    const { stderr } = after(limit(2), threaded);
    const [, advised, option, gibibytes] = /\((ulimit -v \d+)\).*NODE_OPTIONS=(\S+), with which (\d+) GiB/.exec(
      stderr,
    )!;
    const unlimited = await ratepath(...threaded);
    expect(after(advised, threaded)).toEqual(unlimited);
    expect(after(limit(Number(gibibytes)), threaded, { NODE_OPTIONS: option })).toEqual(unlimited);
    for (const gibibytes of [12, 16, 24]) expect(after(limit(gibibytes), threaded)).toEqual(unlimited);
  });
});
