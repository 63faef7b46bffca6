import { mkdirSync, readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { MAIN, node, ratepath, scratch } from "../../support/cli.js";
import { inProcess, parsed } from "../../support/in-process.js";

const file = scratch();

test("the command that init prints runs as it is, and gives the example book's values", async () => {
  const cwd = file("new");
  mkdirSync(cwd);
  const [, command] = (await node([MAIN, "init"], { cwd })).stdout.match(/ratepath (revalue .*)/)!;
  const run = await node([MAIN, ...command.split(" "), "--paths", "1024", "--threads", "1", "--json"], { cwd });
  expect(run).toMatchObject({ status: 0, stderr: "" });
  const { trades, scenarios } = JSON.parse(run.stdout);
  const { result } = await inProcess("revalue", "--example", "--paths", "1024");
  expect(trades.map(({ id }) => id)).toEqual(result.trades.map(({ id }) => id));
  result.trades.forEach(({ value, notional }, i) => expect((trades[i].value - value) / notional).toBeCloseTo(0, 6));
  expect(scenarios).toHaveLength(3);
});

test("its config names its files, from any folder", async () => {
  await inProcess("init", "--dir", file("book"));
  const { args } = await parsed("revalue", "--config", file("book/ratepath.json"));
  for (const input of ["portfolio", "curve", "vols", "scenarios"])
    expect(args.text(input)).toBe(file(`book/${input}.csv`));
});

test("init writes nothing if one of its files exists", async () => {
  mkdirSync(file("used"));
  const mine = file("used/vols.csv", "mine");
  const { status, stderr } = await ratepath("init", "--dir", file("used"));
  expect([status, readdirSync(file("used")), readFileSync(mine, "utf8")]).toEqual([2, ["vols.csv"], "mine"]);
  expect(stderr).toContain("vols.csv would be overwritten");
});
