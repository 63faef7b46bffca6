/** What holds for every reader. */
import fc from "fast-check";
import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import { InputError } from "../../../src/errors.js";
import { readBins } from "../../../src/io/readers/bins.js";
import { readCurve } from "../../../src/io/readers/curve.js";
import { readHistory } from "../../../src/io/readers/history.js";
import { streamLoans } from "../../../src/io/readers/loans.js";
import { readPortfolio } from "../../../src/io/readers/book.js";
import { readScenarios } from "../../../src/io/readers/scenarios.js";
import { readCapVols, readVols } from "../../../src/io/readers/vols.js";
import { scratchFiles, withoutSources, workbook } from "../../support/files.js";

const save = scratchFiles();

async function readLoans(file) {
  const records: number[][] = [];
  for await (const { period, balance, prepaid, rate } of streamLoans(file))
    period.forEach((month, i) => records.push([month, balance[i], prepaid[i], rate[i]]));
  return records;
}

const KINDS: [string, (file: string) => Promise<unknown>, string, unknown][] = [
  [
    "curve",
    readCurve,
    "instrument,tenor,rate_pct\ndeposit,6M,-0.125\nswap,10Y,2.5",
    [
      { instrument: "deposit", tenor: "6M", rate: -0.00125 },
      { instrument: "swap", tenor: "10Y", rate: 0.025 },
    ],
  ],
  [
    "vols",
    readVols,
    "expiry,tenor,offset_bp,normal_vol_bp\n1Y,5Y,-50,101.5",
    [{ expiry: "1Y", tenor: "5Y", offset: -0.005, normalVol: 0.01015 }],
  ],
  [
    "cap vols",
    readCapVols,
    "maturity,strike_pct,black_vol_pct\n5Y,3.5,27.25",
    [{ maturity: "5Y", strike: 0.035, blackVol: 0.2725 }],
  ],
  [
    "portfolio",
    readPortfolio,
    "id,type,side,notional,rate_pct,maturity\nZürich,swap,payer,-2500000.5,4.125,2031-03-21\nb,bond,,1000,3,2030-01-02",
    [
      { id: "Zürich", type: "swap", side: "payer", notional: -2500000.5, rate: 0.04125, maturity: "2031-03-21" },
      { id: "b", type: "bond", notional: 1000, rate: 0.03, maturity: "2030-01-02" },
    ],
  ],
  [
    "scenarios",
    readScenarios,
    "scenario,tenor,shift_bp,vol_shift_bp\nup,10Y,-12.5,\nup,1Y,1000,5",
    [{ name: "up", shift: { years: [1, 10], rates: [0.1, -0.00125], vols: [0.0005, 0.0005] } }],
  ],
  [
    "history",
    readHistory,
    "date,10Y,3M\n2024-01-31,4.125,\n2024-01-02,3.95,5.46",
    {
      dates: ["2024-01-02", "2024-01-31"],
      tenors: ["3M", "10Y"],
      rates: [
        [0.0546, 0.0395],
        [null, 0.04125],
      ],
    },
  ],
  [
    "bins",
    readBins,
    "incentive_pct,cpr_pct,weight\n-0.125,6.5,12000",
    [{ incentive: -0.00125, cpr: 0.065, weight: 12000 }],
  ],
  [
    "loans",
    readLoans,
    "loan_id,period,starting_balance,prepaid_amount,incentive_pct\nA,2024-01-31,250000.5,1200,-0.125\nA,2024-02-01,248000,0,1.5",
    [
      [202401, 250000.5, 1200, -0.00125],
      [202402, 248000, 0, 0.015],
    ],
  ],
];

const isNumber = (cell) => /^-?[\d.]+$/.test(cell);
const isDate = (cell) => /^\d{4}-/.test(cell);
const joined = (rows, separator = ",", end = "\n") => rows.map((cells) => cells.join(separator)).join(end) + end;
const changed = (rows, applies, change) =>
  rows.map((cells, i) => cells.map((cell, j) => (i > 0 && applies(cell, rows[0][j]) ? change(cell) : cell)));
const quoted = (rows) => rows.map((cells) => cells.map((cell) => `"${cell}"`));
const local = (rows, locale) => changed(rows, isNumber, (cell) => Number(cell).toLocaleString(locale));
const dates = (rows, pattern) =>
  joined(quoted(changed(rows, isDate, (cell) => cell.replace(/\d\d(\d\d)-(\d\d)-(\d\d)/, pattern))));
const serial = (cell) => Date.parse(cell) / 86_400_000 + 25_569;
const inPercent = (cell, title) => isNumber(cell) && /_pct|^\d/.test(title);
const objects = ([titles, ...rows]) =>
  changed([titles, ...rows], isNumber, Number)
    .slice(1)
    .map((cells) => Object.fromEntries(cells.map((cell, j) => [titles[j], cell === "" ? null : cell])));

const WAYS: Record<string, (rows: string[][]) => string | Uint8Array> = {
  clean: joined,
  "with a byte-order mark and CRLF": (rows) => `\ufeff${joined(rows, ",", "\r\n")}`,
  "with CR": (rows) => joined(rows, ",", "\r"),
  "as Excel's Unicode text": (rows) => iconv.encode(joined(rows, "\t", "\r\n"), "utf16le", { addBOM: true }),
  "as big-endian UTF-16 with no mark": (rows) => iconv.encode(joined(rows), "utf16be"),
  "in Windows-1252": (rows) => iconv.encode(joined(rows), "windows-1252"),
  "in German": (rows) => `sep=;\n${joined(local(rows, "de-DE"), ";")}`,
  "in French": (rows) => joined(local(rows, "fr-FR"), ";"),
  "in Swiss": (rows) => joined(local(rows, "de-CH"), ";"),
  "with quoted thousands": (rows) => joined(quoted(local(rows, "en-US"))),
  "with negatives in brackets": (rows) => joined(changed(rows, isNumber, (cell) => cell.replace(/-(.*)/, "($1)"))),
  "with percent signs": (rows) => joined(changed(rows, inPercent, (cell) => `${cell} %`)),
  "with headers as words": ([titles, ...rows]) =>
    joined([titles.map((title) => title.replace("_pct", " (%)").replaceAll("_", " ").toUpperCase()), ...rows], ", "),
  "with titles, gaps and an extra column": (rows) =>
    `Treasury report, March\n\n${joined(
      rows.map((cells) => ["", "note", ...cells.toReversed(), ""]),
      ",",
      "\n,,,\n",
    )}`,
  "with the day first": (rows) => dates(rows, "$3/$2/20$1"),
  "with the month first and short years": (rows) => dates(rows, "$2/$3/$1"),
  "with month names": (rows) =>
    joined(
      quoted(
        changed(rows, isDate, (cell) =>
          new Date(cell).toLocaleDateString("en-US", { dateStyle: "long", timeZone: "UTC" }),
        ),
      ),
    ),
  "with serial dates": (rows) => joined(changed(rows, isDate, serial)),
  "as JSON": (rows) => JSON.stringify({ asOf: "today", rows: objects(rows as any) }),
  "as JSON lines": (rows) =>
    objects(rows as any)
      .map((item) => JSON.stringify(item))
      .join("\n"),
  "as a workbook with formats": (rows) =>
    workbook({
      Notes: [["Read me"]],
      Data: changed(
        changed(
          changed(rows, inPercent, (cell) => ({ percent: cell / 100 })),
          isDate,
          (cell) => ({ serial: serial(cell) }),
        ),
        isNumber,
        Number,
      ),
    }),
};

describe.each(KINDS)("a file of %s", (_, read, text, expected) => {
  const rows = text.split("\n").map((line) => line.split(","));

  test.each(Object.keys(WAYS))("reads the same %s", async (way) => {
    expect(withoutSources(await read(save(WAYS[way](rows))))).toEqual(expected);
  });

  test("gives finite numbers or a message, however it is damaged", async () => {
    const splinter = fc.oneof(
      fc.uint8Array({ maxLength: 4 }),
      fc
        .constantFrom('"', "\n", ",", ";", "-", "1e999", "\0", "{", "]", "%", "9".repeat(400))
        .map((piece) => Buffer.from(piece)),
    );
    const edits = fc.array(fc.tuple(fc.nat(), fc.constantFrom(0, 1, 3, 1e6), splinter), { minLength: 1, maxLength: 3 });
    const answers = fc.asyncProperty(
      fc.constantFrom("clean", "in German", "as Excel's Unicode text", "as JSON", "as a workbook with formats"),
      edits,
      async (way, damage) => {
        let bytes = Buffer.from(WAYS[way](rows) as Uint8Array);
        for (const [place, cut, piece] of damage) {
          const at = place % (bytes.length + 1);
          bytes = Buffer.concat([bytes.subarray(0, at), piece, bytes.subarray(at + cut)]);
        }
        const outcome = await read(save(bytes)).catch((error) => error);
        if (outcome instanceof Error) return void expect(outcome).toBeInstanceOf(InputError);
        // A loan's empty balance is passed on, to be counted.
        JSON.stringify(
          outcome,
          (key, value) => (
            typeof value === "number" &&
              !(read === readLoans && key === "1") &&
              expect(Number.isFinite(value)).toBe(true),
            value
          ),
        );
      },
    );
    await fc.assert(answers, { seed: 9, numRuns: 60 });
  });
});

test.each([
  ["", /the file is empty/],
  ["instrument,tenor,rate_pct\n", /no rows below it/],
  ["a,b\n1,2", /expected a curve file with the columns instrument, tenor, rate_pct, found "a, b"/],
  ["instrument,tenor,rate_pct,Rate PCT,rate_pct\nswap,1Y,4,4,4", /means the same/],
  ["instrument,tenor,rate_pct\nswap,1Y,4,25", /row 2: expected 3 cells.*quotes/],
  ['instrument,tenor,rate_pct\nswap,1Y,4\nswap,"2Y,4', /row 3: a quote is opened and never closed/],
  ['instrument,tenor,rate_pct,note\nswap,1Y,4,"a\nswap,2Y,4,b\nswap,3Y,4,c"', /row 2: a quote.*later row/],
  [`instrument,tenor,rate_pct\n${"x".repeat(2 ** 21)}`, /row 2: the line is longer than/],
  [`instrument,tenor,rate_pct\n${"swap,1Y,4\n".repeat(2001)}`, /expected 1 to 2000 quotes/],
  ['[{"instrument": "swap",\n}]', /not valid JSON/],
  [Buffer.from("d0cf11e0a1b11ae1", "hex"), /old .xls workbook/],
  [
    Buffer.concat([Buffer.from("instrument,tenor,rate_pct,né,à\nswap,1Y,4,"), Buffer.from([0xe9, 0x2c])]),
    /mixes encodings/,
  ],
  [
    workbook({ USD: [["instrument", "tenor", "rate_pct"]], EUR: [["instrument", "tenor", "rate_pct"]] }),
    /USD, EUR.*--sheet/,
  ],
])("unreadable file %# gets a message that names the cause", async (content, message) => {
  await expect(readCurve(save(content))).rejects.toThrow(message);
});

test("a missing file and a folder are named", async () => {
  await expect(readCurve("no-such.csv")).rejects.toThrow("no-such.csv: there is no such file");
  await expect(readCurve(".")).rejects.toThrow(/found a folder/);
});
