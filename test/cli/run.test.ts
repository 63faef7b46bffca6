import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { readPortfolio } from "../../src/index.js";
import { ratepath, scratch } from "../support/cli.js";
import { quietly } from "../support/in-process.js";
import { referenceFile } from "../support/needs.js";

const file = scratch();
const CURVE = referenceFile("wrong-numbers/curve-3.csv");

test("the JSON's warnings are all that the terminal was told, each once", async () => {
  const config = file("run.json", '{"tier1": 1,\n"seed": 1, "seed": 2}');
  const { stdout, stderr } = await ratepath(
    ...["revalue", "--portfolio", referenceFile("wrong-numbers/arrears.csv"), "--curve", CURVE, "--window", "9"],
    ...["--config", config, "--json", "--out", file("out.json")],
  );
  const { warnings } = JSON.parse(stdout);
  expect(warnings).toEqual([
    `${config}, line 2: the key "seed" is given twice, and only its last value is used`,
    "revalue does not use --tier1",
    expect.stringContaining('columns left unread: "Days Past Due","Stage","Provision"'),
    "there is no --history, so --window is not used",
  ]);
  expect(stderr).toBe(warnings.map((text) => `warning: ${text}\n`).join(""));
  expect(readFileSync(file("out.json"), "utf8")).toBe(stdout);
});

test("a notice is among them", async () => {
  const line = ["revalue", "--portfolio", file("bond.csv", "type,notional,rate_pct,maturity\nbond,1,3,1Y")];
  const run = () => quietly(...line, "--curve", CURVE, "--checkpoint", file("saved"));
  expect((await run()).warnings).toEqual([]);
  expect((await run()).warnings).toEqual([expect.stringContaining("resuming from")]);
});

test("a command that has no warnings of its own has them too, and so has its file", async () => {
  const config = file("other.json", '{"tier1": 1}');
  const { warnings } = await quietly("delta-hedge", "--paths", "16", "--rehedges", "2", "--config", config);
  expect(warnings).toEqual(["delta-hedge does not use --tier1"]);
  await quietly("synthetic-loans", "--count", "1", "--config", config, "--out", file("loans.json"));
  expect(JSON.parse(readFileSync(file("loans.json"), "utf8")).warnings).toEqual([
    "synthetic-loans does not use --tier1",
  ]);
});

test("a key given twice is warned of in a config's inner object, and in a table", async () => {
  const config = file("set.json", '{"set": {"instrument": "swap", "instrument": "zero"}}');
  const { warnings } = await quietly("curve", "--curve", file("curve.csv", "tenor,rate_pct\n1Y,3"), "--config", config);
  expect(warnings).toEqual([expect.stringContaining('"instrument" is given twice')]);
  const book = file("book.json", '[{"type": "bond", "notional": 1, "rate_pct": 3, "maturity": "1Y", "rate_pct": 4}]');
  expect((await readPortfolio(book)).warnings).toEqual([expect.stringContaining('"rate_pct" is given twice')]);
});

test.each(["redis://me:hunter2@host:1", "redis://host:1?password=hunter2"])(
  "a mistyped command line does not echo the password in %s",
  async (url) => {
    const { status, stderr } = await ratepath("revalue", "--example", url);
    expect(status).toBe(2);
    expect(stderr).toMatch(/"redis:\/\/.*\*\*\*.*" follows no flag/);
    expect(stderr).not.toContain("hunter2");
  },
);
