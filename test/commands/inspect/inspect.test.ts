import { readFileSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { inspect, report } from "../../../src/index.js";
import { refusalOf } from "../../support/advice.js";
import { ratepath, scratch } from "../../support/cli.js";
import { quietly } from "../../support/in-process.js";
import { referenceFile } from "../../support/needs.js";

const file = scratch();
const MARKET = ["--curve", referenceFile("exports/flat.csv"), "--sigma", "0.01"];
const own = file(
  "export.csv",
  `Ref;Product Code;Repayment;Curr Loan Bal;Rate (%);Maturity;Status;<b>Branch
a;=FIX;Ineens;1.000.000,00;4;5Y;open;North
b;TD;bullet;1.000.000,00;3;2Y;open;South
c;OLD;bullet;50,00;9;1Y;repaid;South
Total;;;2.000.050,00;;;;`,
);

test("it says what each column is, what is left out, and what the rest adds up to", async () => {
  const result = await inspect({ file: own, where: "Status=open" });
  expect(result.columns.map(({ header, status, meaning }) => [header, meaning ?? status])).toEqual([
    ["Ref", "id"],
    ["Product Code", "unread"],
    ["Repayment", "amortisation"],
    ["Curr Loan Bal", "notional"],
    ["Rate (%)", "rate_pct"],
    ["Maturity", "maturity"],
    ["Status", "chooses rows"],
    ["<b>Branch", "unread"],
  ]);
  expect(result.columns[3].status).toBe("proposed");
  expect(result.columns[7].values).toEqual(["North", "South"]);
  expect(result).toMatchObject({ count: 2, balance: 2e6, meanRate: expect.closeTo(0.035, 12), meanTermYears: 3.5 });
  expect(result.leftOut).toEqual([
    expect.stringContaining("row 5: this row of totals"),
    expect.stringContaining("left out 1 of 3 rows"),
  ]);
  expect(result.problems).toEqual([expect.stringContaining("with the columns type, notional")]);
  expect(await report({ command: "inspect", result })).not.toContain("<b>Branch");
});

test("its config runs once the look-up tables are filled in, and those are never overwritten", async () => {
  const draft = () => quietly("inspect", own, "--where", "Status=open", "--out", file("layout.json"));
  await draft();
  const [products, repayments] = [file("layout-lookup.csv"), file("layout-lookup-2.csv")];
  const line = ["revalue", "--config", file("layout.json"), ...MARKET];
  expect(await refusalOf(...line)).toMatch(/column type of .*layout-lookup.csv: expected a value/);
  const fill = (path: string, from: RegExp, to: string) =>
    writeFileSync(path, readFileSync(path, "utf8").replace(from, to));
  fill(products, /^'=FIX,/m, "$&bond");
  fill(products, /^TD,,/m, "TD,term-deposit,liability");
  fill(repayments, /^Ineens,/m, "$&bullet");
  expect((await draft()).said).toContain("layout-lookup.csv is there already");
  expect((await quietly(...line)).total.value).toBeCloseTo(996_398.78 - 979_633.52, 1);

  const again = await quietly("inspect", "--config", file("layout.json"));
  expect(again.problems).toEqual([]);
  expect(again.types.map(({ type, balance }) => [type, balance])).toEqual([
    ["bond", 1e6],
    ["term-deposit", -1e6],
  ]);
});

test("the config of a file that runs already gives the same value", async () => {
  await quietly("inspect", referenceFile("exports/balloon/loan.csv"), "--out", file("balloon.json"));
  expect((await quietly("revalue", "--config", file("balloon.json"), ...MARKET)).total.value).toBeCloseTo(
    1_152_953.81,
    1,
  );
});

test("it proposes no amount that it is unsure of", async () => {
  const result = await inspect({
    file: file("unsure.csv", "Loan Amount,Rate (%),Maturity\n300,4,2030-01-15"),
    date: "2025-01-15",
  });
  expect([result.balance, result.config.column, result.config.set]).toEqual([
    undefined,
    { notional: "HEADER" },
    { type: "mortgage" },
  ]);
});

test.each([
  ["flat.csv", "curve", 2],
  ["scenarios-tenors-across/shifts.csv", "scenarios", 1],
  ["history-ending-balance/loans.csv", "loans", 597],
])("%s is seen to be for --%s", async (name, input, count) => {
  expect(await inspect({ file: referenceFile(`exports/${name}`) })).toMatchObject({ input, count, problems: [] });
});

test("the command prints it, and asks for a file", async () => {
  const { status, stdout } = await ratepath("inspect", own);
  expect([status, stdout]).toEqual([
    0,
    expect.stringMatching(/notional \(proposed\).*2,000,050.00.*A run would stop/s),
  ]);
  expect(await refusalOf("inspect")).toContain("give one file");
});
