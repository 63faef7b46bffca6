/**
 * surface.json lists what has been released: exports, flags and JSON keys. None may go, and any may be added.
 * `RECORD_SURFACE=1 npm test -- surface` adds the new ones to the list, and removes nothing.
 */
import { readFileSync, writeFileSync } from "node:fs";
import { afterAll, expect, test } from "vitest";
import * as browser from "../src/browser.js";
import { COMMAND_NAMES } from "../src/commands/table.js";
import { flagsOf, loadCommand } from "../src/cli/parse.js";
import * as library from "../src/index.js";
import { VERSION } from "../src/version.js";
import { ratepathJson, scratch } from "./support/cli.js";
import "./support/devices.js";
import { inProcess } from "./support/in-process.js";

const COMMANDS = await Promise.all(COMMAND_NAMES.map(loadCommand));
const file = scratch();
const text = (path: string) => readFileSync(new URL(path, import.meta.url), "utf8");
const released: Record<string, string> = JSON.parse(text("surface.json"));

function expectKept(part: string, names: Iterable<string>) {
  const present = new Set(names);
  if (process.env.RECORD_SURFACE) {
    released[part] = [...new Set([...(released[part]?.split(" ") ?? []), ...present])].sort().join(" ");
  }
  expect(released[part].split(" ").filter((name) => !present.has(name))).toEqual([]);
}

afterAll(() => {
  if (process.env.RECORD_SURFACE)
    writeFileSync(new URL("surface.json", import.meta.url), `${JSON.stringify(released, null, 2)}\n`);
});

test("the version that results and checkpoints carry is the package's", () => {
  expect(VERSION).toBe(JSON.parse(text("../package.json")).version);
});

test.each([
  ["index", library],
  ["browser", browser],
])("no export of %s has gone", (name, module) => {
  const declared = text(`../dist/src/${name}.d.ts`) + text("../dist/src/portable.d.ts");
  const lists = declared.match(/^export (type )?\{.*?\}|^export interface \w+/gms)!;
  const types = lists.flatMap((list) => list.replace(/\b(export|type|interface)\b/g, "").match(/\w+/g)!);
  expectKept(`exports of ${name}`, [...Object.keys(module), ...types]);
});

test("no command has gone", () => {
  expectKept(
    "commands",
    COMMANDS.map(({ name }) => name),
  );
});

test.each(COMMANDS.map((command) => [command.name, command] as const))("no flag of %s has gone", (name, command) => {
  if (released[`flags of ${name}`] || process.env.RECORD_SURFACE)
    expectKept(`flags of ${name}`, Object.keys(flagsOf(command)));
  else expect(released.commands.split(" ")).not.toContain(name);
});

/** Their keys are the user's own tenors and names. */
const OPEN_ENDED = /\.(buckets|bucketErrors|changes)$/;

function keysOf(value, path = ""): string[] {
  if (Array.isArray(value)) return value.flatMap((item) => keysOf(item, `${path}[]`));
  if (typeof value !== "object" || value === null || OPEN_ENDED.test(path)) return [];
  return Object.entries(value).flatMap(([key, inner]) =>
    inner === undefined ? [] : [`${path}.${key}`, ...keysOf(inner, `${path}.${key}`)],
  );
}

const curve = file(
  "curve.csv",
  "instrument,tenor,rate_pct\nswap,1Y,3\nswap,2Y,3.1\nswap,3Y,3.2\nswap,5Y,3.3\nswap,10Y,3.5\n",
);
const vols = file("vols.csv", "expiry,tenor,offset_bp,normal_vol_bp\n1Y,2Y,-100,95\n1Y,2Y,0,90\n1Y,2Y,100,98\n");
const book = file(
  "book.csv",
  "id,type,side,notional,rate_pct,start,maturity,prepayment,price\na,bermudan,payer,100,3,1Y,3Y,,\nb,mortgage,,100,3,,1Y,optimal,99\n",
);
const history = file(
  "history.csv",
  "date,1Y,5Y\n2024-01-02,3,3.2\n2024-01-03,3.1,3.2\n2024-01-04,3,3.3\n2024-01-05,2.9,3.1\n",
);
const bins = file("bins.csv", "incentive_pct,cpr_pct\n-1,3\n-0.5,3.5\n0,5\n0.5,8\n1,14\n1.5,18\n2,19.5\n3,20\n");
const monthly = Array.from(
  { length: 20 },
  (_, i) => `${2020 + Math.floor(i / 12)}-${`${101 + (i % 12)}`.slice(1)}-15,${3 + (i % 3) / 10}\n`,
);
const years = file("years.csv", `date,2Y\n${monthly.join("")}`);
const FILES = { YEARS: years, CURVE: curve, VOLS: vols, BOOK: book, HISTORY: history, BINS: bins, NEW: file("new") };
const MARKET = "--curve CURVE --vols VOLS";
const BOOK = `--portfolio BOOK ${MARKET} --paths 256 --threads 1`;

test.each([
  `revalue ${BOOK} --greeks delta,gamma,vega --upper-bound --scenarios irrbb --history HISTORY --group-by type`,
  `fair-rate ${MARKET} --term 2Y --prepayment optimal --paths 256`,
  `fair-rate ${MARKET} --term 2Y --frequency semiannual --model ho-lee --amortisation annuity --prepayment partial:20 --bounds --boundary --rate-volatility --observed-rate-pct 4`,
  `calibrate ${MARKET} --maturity 3Y`,
  `calibrate ${MARKET} --maturity 3Y --compare --model ho-lee`,
  `simulate ${MARKET} --horizon 1Y --paths 2`,
  "curve --curve CURVE --fit nelson-siegel",
  "fit-prepayment --bins BINS",
  "devices --check --backend reference",
  "init --dir NEW",
  `hedge ${BOOK} --with single`,
  "breakeven --history YEARS --maturity 2Y --windows 2",
  "delta-hedge --paths 64 --rehedges 4,8",
  `converge --portfolio BOOK ${MARKET} --paths 1024 --repeats 2 --studies paths`,
])("no JSON key has gone from: %s", async (line) => {
  const { result } = await inProcess(...line.split(" ").map((word) => FILES[word] ?? word));
  expectKept(`JSON of ${line}`, keysOf(result));
});

test("the JSON that the command line prints carries its version", async () => {
  expect((await ratepathJson("curve", "--curve", curve)).version).toBe(1);
});
