import { writeFileSync } from "node:fs";
import workerThreads from "node:worker_threads";
import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { modelFilesRead } from "../../src/io/readers/model-file.js";
import { streamPortfolio } from "../../src/io/readers/book.js";
import { bytesOfTrades } from "../../src/node/packed-trades.js";
import { readersFor, streamOnThreads } from "../../src/node/reader-threads.js";
import { ratepath, scratch } from "../support/cli.js";
import { referenceFile } from "../support/needs.js";

const file = scratch();
const market = { date: "2024-03-19", conventions: "usd-sofr" } as const;
file("fit.json", '{"rule": "cpr:7"}');

/** Seven chunks of a file, of which the first two hold the top rows. */
const ROWS = 7000;
const HEADER = "id type notional rate start maturity frequency prepayment currency call_flag comment".split(" ");
const loan = (i: number): Record<string, string> => ({
  id: `L${i}`,
  type: i % 3 ? "mortgage" : "Loan",
  notional: `${1000 + i}.25`,
  rate: `${2 + (i % 40) / 8}`,
  start: i % 2 ? `2021-0${1 + (i % 9)}-15` : "",
  maturity: `${2030 + (i % 20)}-06-15`,
  frequency: i % 5 ? "monthly" : "Q",
  prepayment: ["", "optimal", "150 PSA"][i % 3],
  currency: "USD",
  comment: "x".repeat(150 + (i % 50)),
});

/** What one row may hold. A text stands for the whole line. */
const ODDITIES = [
  { id: "L5" },
  { id: "" },
  { id: "Zoë" },
  { notional: "many" },
  { rate: "0.05" },
  { rate: "45" },
  { rate: "4.5%" },
  { start: "2021-03" },
  { maturity: "2041-03", start: "2021-03" },
  { maturity: "25/12/2040" },
  { maturity: "2020-01-01", start: "2021-01-01" },
  { prepayment: "fit.json" },
  { prepayment: "missing.json" },
  { currency: "EUR" },
  { call_flag: "yes" },
  { comment: '"two\nlines"' },
  { comment: '"never closed' },
  { comment: "a,b;c" },
  "",
  "# a remark",
  "Total",
];

const shape = fc.record({
  odd: fc.array(fc.tuple(fc.nat(ROWS - 1), fc.constantFrom(...ODDITIES)), { maxLength: 4 }),
  separator: fc.constantFrom(",", ";"),
  lineEnd: fc.constantFrom("\n", "\r\n", "\r"),
  encoding: fc.constantFrom("utf8", "latin1", "utf16le", "with a mark"),
  hasIds: fc.boolean(),
  isEnded: fc.boolean(),
  currencyFrom: fc.constantFrom(0, 0, 0, 4000),
});

function write({ odd = [], separator = ",", lineEnd = "\n", encoding = "utf8", ...more }: any, rows = ROWS): string {
  const { hasIds = true, isEnded = true, currencyFrom = 0 } = more;
  const header = HEADER.slice(hasIds ? 0 : 1);
  const changes = new Map<number, any>(odd);
  const lines = Array.from({ length: rows }, (_, i) => {
    if (typeof changes.get(i) === "string") return changes.get(i);
    const cells = { ...loan(i), ...(i < currencyFrom && { currency: "" }), ...changes.get(i) };
    const line = header.map((name) => cells[name]).join(separator);
    return separator === ";" ? line.replace(/(?<=\d)\./g, ",") : line;
  });
  const text = ["Loans at 19 March", header.join(separator), ...lines, ...(isEnded ? [""] : [])].join(lineEnd);
  writeFileSync(file("tape.csv"), encoding === "with a mark" ? `\ufeff${text}` : Buffer.from(text, encoding));
  return file("tape.csv");
}

/** All that a caller sees, in its order. JSON keeps the order of the keys too. */
async function eventsOf(stream: (options) => AsyncIterable<unknown>): Promise<string[]> {
  const events: string[] = [];
  modelFilesRead.clear();
  try {
    for await (const trades of stream({ market, groupBy: "type", warn: (text) => events.push(text) }))
      events.push(JSON.stringify(trades));
  } catch (error) {
    events.push(`${error}`);
  }
  return [...events, ...modelFilesRead];
}

async function expectSame(path: string, threads = 2): Promise<void> {
  const serial = await eventsOf((options) => streamPortfolio(path, options));
  const shared = await eventsOf((options) => streamOnThreads(path, options, threads));
  expect(shared.map((event) => event.slice(0, 300))).toEqual(serial.map((event) => event.slice(0, 300)));
  expect(shared.every((event, i) => event === serial[i])).toBe(true);
}

test("threads give the serial reader's trades, parts, warnings and problems", async () => {
  await fc.assert(
    fc.asyncProperty(shape, fc.integer({ min: 1, max: 3 }), (one, threads) => expectSame(write(one), threads)),
    { seed: 1, numRuns: 25, endOnFailure: true },
  );
});

test.each(ODDITIES)("and so they do where two late rows hold %j", async (oddity) => {
  const odd = [3500, 6000].map((row) => [row, oddity]);
  await expectSame(write({ odd, hasIds: typeof oddity !== "string" }));
});

test("a second currency is refused though the top rows name none", () =>
  expectSame(
    write({
      currencyFrom: ROWS,
      odd: [
        [3300, { currency: "USD" }],
        [4400, { currency: "EUR" }],
      ],
    }),
  ));

/** Only a list that came from a thread has its bytes already. */
async function partsFromThreads(path: string, options = {}): Promise<boolean[]> {
  const parts: boolean[] = [];
  for await (const trades of streamOnThreads(path, { market, ...options }, 2))
    parts.push(bytesOfTrades(trades) === bytesOfTrades(trades));
  return parts;
}

test.each([{}, { separator: ";", lineEnd: "\r\n", encoding: "latin1", hasIds: false, odd: [[9, { comment: "Zoë" }]] }])(
  "they serve all of an ordinary file: %j",
  async (one) => {
    expect(new Set(await partsFromThreads(write(one)))).toEqual(new Set([true]));
  },
);

test("and all that lies above a row of totals", async () => {
  const parts = await partsFromThreads(write({ odd: [[ROWS - 1, "Total"]] }));
  expect(parts.indexOf(false)).toBe(parts.length - 1);
  expect(parts.length).toBeGreaterThan(5);
});

test("a thread that dies loses nothing", async () => {
  const { prototype } = workerThreads.Worker;
  const { postMessage } = prototype;
  let sent = 0;
  const spy = vi.spyOn(prototype, "postMessage").mockImplementation(function (this: workerThreads.Worker, lines) {
    if (++sent === 4) void this.terminate();
    else postMessage.call(this, lines);
  });
  await expectSame(write({})).finally(() => spy.mockRestore());
  expect(sent).toBeGreaterThanOrEqual(4);
});

test("only a large file gets threads, and the command line's result is the same with them", async () => {
  expect([write({}), file("absent.csv")].map((path) => readersFor(path, 8))).toEqual([0, 0]);
  const rows = Array.from({ length: 24_000 }, (_, i) => `B${i},${1000 + i},3,2Y,${"x".repeat(720)}\n`);
  const path = file("wide.csv", `id,Size,rate_pct,maturity,comment\n${rows.join("")}`);
  expect([1, 2, 8].map((threads) => readersFor(path, threads))).toEqual([0, 2, 2]);
  const run = (threads: string) =>
    ratepath(
      ...["revalue", "--portfolio", path, "--curve", referenceFile("wrong-numbers/curve-3.csv"), "--json"],
      ...["--column", "notional=Size", "--set", "type=bond", "--threads", threads],
    );
  const [one, two] = [await run("1"), await run("2")];
  expect(JSON.parse(one.stdout).count).toBe(24_000);
  expect([two.stdout === one.stdout, two.stderr]).toEqual([true, one.stderr]);
});
