import { createHash } from "node:crypto";
import { existsSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { parse as parseCsv } from "csv-parse/sync";
import fc from "fast-check";
import { expect, test } from "vitest";
import { syntheticHistory } from "../../examples/synthetic-history.js";
import { COMMAND_NAMES } from "../../src/commands/table.js";
import { report, revalue } from "../../src/index.js";
import { VERSION } from "../../src/version.js";
import { noBrowser, openPage } from "../support/browser.js";
import { ratepath, scratch } from "../support/cli.js";
import { csvOf } from "../../src/io/writers/csv.js";
import { inProcess } from "../support/in-process.js";

const file = scratch();
const history = syntheticHistory(3, 0.007);
const FILES = {
  CURVE: file("curve.csv", "instrument,tenor,rate_pct\nswap,1Y,3\nswap,2Y,3.1\nswap,5Y,3.3\n"),
  VOLS: file("vols.csv", "expiry,tenor,offset_bp,normal_vol_bp\n1Y,2Y,-100,95\n1Y,2Y,0,90\n1Y,2Y,100,98\n"),
  BOOK: file("book.csv", "id,type,side,notional,rate_pct,start,maturity\na,bermudan,payer,100,3,1Y,3Y\n"),
  LOAN: file(
    "loan.csv",
    "id,type,notional,rate_pct,maturity,frequency,prepayment\na,mortgage,1e6,3,3Y,annual,step:20\n",
  ),
  HISTORY: file(
    "history.csv",
    [
      `date,${history.tenors}`,
      ...history.dates.map((date, i) => `${date},${history.rates[i].map((rate) => (100 * rate).toFixed(4))}`),
    ].join("\n"),
  ),
  SWAPS: file("swaps.csv", "id,type,side,notional,maturity\ns,swap,payer,1e4,3Y\n"),
  BEFORE: file("before.json", '{"portfolio": "loan.csv", "curve": "curve.csv", "sigma": 0.01}'),
  AFTER: file("after.json", '{"portfolio": "loan.csv", "curve": "curve.csv", "sigma": 0.012}'),
  RECORDS: file("records.csv"),
  NEW: file("new"),
};
const words = (line: string) => line.split(" ").map((word) => FILES[word] ?? word);
const MARKET = "--curve CURVE --vols VOLS";
const ENGINE = "--backend wasm --paths 256 --threads 1";

/** Each command line, and the titles of the charts that its report must hold. */
const REPORTS = {
  [`revalue --portfolio BOOK ${MARKET} ${ENGINE} --greeks delta,vega --scenarios irrbb --history HISTORY --window 9`]: [
    "Delta by",
    "Vega by",
    "Scenarios",
    "each move",
    "distribution",
    "a: boundary",
    "a: exercised",
  ],
  [`fair-rate ${MARKET} --term 2Y,3Y --prepayment optimal --frequency annual --method lattice --boundary`]: [
    "Fair rate",
    "Prepayment spread",
    "From the swap rate",
    "boundary",
  ],
  [`calibrate ${MARKET} --maturity 3Y`]: ["Market and model", "Volatility of the short rate"],
  [`calibrate ${MARKET} --maturity 3Y --model cheyette`]: ["1Y into 2Y", "2Y into 1Y", "Local volatility"],
  [`hedge --portfolio LOAN ${MARKET} ${ENGINE} --greeks delta`]: [
    "Outstanding",
    "left open",
    "later payments",
    ", unhedged",
    ", hedged",
  ],
  [`exposure --portfolio BOOK ${MARKET} ${ENGINE} --hazard-pct 2`]: [
    "Expected exposure",
    "Potential",
    "mean EPE",
    "to the CVA",
  ],
  [`cashflows --portfolio LOAN ${MARKET} ${ENGINE} --group-by type`]: [
    "Run-off of",
    "Yearly rate",
    "Flows in each",
    "by group",
  ],
  [`irrbb --portfolio LOAN ${MARKET} ${ENGINE} --currency EUR --tier1 1e5`]: [
    "Economic value",
    "Net interest",
    "reprices",
  ],
  [`income --portfolio LOAN ${MARKET} ${ENGINE} --group-by type --scenarios irrbb --earnings-at-risk`]: [
    "Income",
    "by group",
  ],
  [`explain --from BEFORE --to AFTER ${ENGINE} --group-by type`]: ["From start to end"],
  [`hedge --portfolio LOAN ${MARKET} ${ENGINE} --using SWAPS --loss-limit 1e4 --target greeks`]: [
    ", unhedged",
    ", hedged",
    "Shocks, unhedged",
    "Shocks, hedged",
  ],
  "synthetic-loans --count 2000 --months 6 --out RECORDS": [],
  "fit-prepayment --loans RECORDS --bin-count 12": ["against the incentive", "all the loans"],
  "breakeven --history HISTORY --maturity 2Y --windows 4 --backend wasm": ["At the money", "1Y into 1Y"],
  "delta-hedge --paths 1024 --rehedges 4,16 --hedge-vol-bp 70 --backend wasm": ["Hedged at", "Deviation"],
  [`converge --portfolio BOOK ${MARKET} --backend wasm --paths 1024 --threads 1 --repeats 2 --studies paths,degree,control-variates`]:
    ["against paths", "against time", "Bias", "Noise"],
  "curve --curve CURVE": ["Rates", "Discount factors"],
  [`simulate ${MARKET} --horizon 2Y --paths 16 --backend wasm`]: ["Fan of paths", "Mean deflator"],
  "inspect BOOK": [],
  "init --dir NEW": [],
  devices: [],
  worker: [],
};
/** These two would need Redis and every back end. */
const GIVEN = {
  worker: { name: "w1", backends: ["wasm"], tasks: 2, trades: 9 },
  devices: { auto: "wasm", backends: [{ name: "wasm", available: true, detail: "SIMD" }] },
};

async function reportOf(line: string) {
  const [command]: any[] = words(line);
  if (GIVEN[command]) return report({ command, result: GIVEN[command] });
  const output = await inProcess(...words(line), "--report", file("unwritten.html"));
  if (command === "synthetic-loans") writeFileSync(FILES.RECORDS, [...csvOf(output.table())].join(""));
  return report({ command, result: { ...output.result, ...output.reported } });
}

/** Runs in the page: the texts of one chart that cover each other, or that stick out of it. */
function collisions() {
  return [...document.querySelectorAll("figure > svg")].flatMap((svg) => {
    const frame = svg.getBoundingClientRect();
    const texts = [...svg.querySelectorAll("text")].map((text) => ({
      text: text.textContent,
      box: text.getBoundingClientRect(),
    }));
    const meet = (a, b) => a.left < b.right && b.left < a.right && a.top + 2 < b.bottom && b.top + 2 < a.bottom;
    return texts
      .filter(
        ({ box }, i) =>
          box.left < frame.left - 10 ||
          box.right > frame.right + 10 ||
          texts.slice(0, i).some((other) => meet(box, other.box)),
      )
      .map(({ text }) => text);
  });
}

async function viewer() {
  const { page, errors } = await openPage(false);
  const requests: string[] = [];
  page.on("request", (request) => requests.push(request.url()));
  async function open(path: string) {
    requests.length = 0;
    await page.goto(pathToFileURL(path).href);
    expect({ errors, requests }).toEqual({ errors: [], requests: [pathToFileURL(path).href] });
  }
  return { page, open };
}

test.skipIf(noBrowser())(
  "every command's report opens with its charts, no error, no request and no text overlapping",
  async () => {
    expect(new Set(Object.keys(REPORTS).map((line) => words(line)[0]))).toEqual(new Set(COMMAND_NAMES));
    const { page, open } = await viewer();
    for (const [i, [line, titles]] of Object.entries(REPORTS).entries()) {
      const html = await reportOf(line);
      expect(html, line).not.toMatch(/NaN|undefined|Infinity|\[object/);
      await open(file(`${i}.html`, html));
      expect(await page.locator("figcaption").allTextContents(), line).toEqual(
        titles.map((title) => expect.stringContaining(title)),
      );
      expect(await page.locator('figure [aria-label="x-axis label"]').count(), line).toBe(titles.length);
      expect(await page.evaluate(collisions), line).toEqual([]);
    }
  },
);

test.skipIf(noBrowser())(
  "a trade, group or scenario named like code stays text, in the page and in the CSV",
  async () => {
    const names = ["<script>f()</script>", "=1+1", "</svg><img src=x>&lt;"];
    const rows = (row) => names.map(row).join("\n");
    const book = file(
      "named.csv",
      `id,type,side,notional,rate_pct,start,maturity,desk\n${rows((name) => `"${name}",bermudan,payer,100,3,1Y,3Y,"${name}"`)}`,
    );
    const scenarios = file("scenarios.csv", `scenario,tenor,shift_bp\n${rows((name) => `"${name}",1Y,50`)}`);
    const [html, csv] = [file("named.html"), file("named-out.csv")];
    const run = await ratepath(
      ...words(`revalue ${MARKET} ${ENGINE} --group-by desk`),
      "--portfolio",
      book,
      "--scenarios",
      scenarios,
      "--report",
      html,
      "--out",
      csv,
    );
    expect(run.status, run.stderr).toBe(0);

    const { page, open } = await viewer();
    await open(html);
    expect(await page.locator("script, img").count()).toBe(0);
    const [cells, labels, captions] = await Promise.all(
      ["td", "svg text", "figcaption"].map((tag) => page.locator(tag).allTextContents()),
    );
    for (const name of names) {
      // As a trade, as its group, in the groups, and in the scenarios; then beside a group's bar and a scenario's.
      expect(cells.filter((text) => text === name).length).toBe(4);
      expect(labels.filter((text) => text === name).length).toBe(2);
      expect(captions).toContain(`${name}: boundary`);
    }

    // A spreadsheet takes a cell for a formula by its first character, quoted or not.
    const table: string[][] = parseCsv(readFileSync(csv));
    expect(table.flat().filter((cell) => /^\s*[=+@-]/.test(cell) && Number.isNaN(Number(cell)))).toEqual([]);
    for (const column of ["id", "group"])
      expect(table.slice(1).map((row) => row[table[0].indexOf(column)])).toEqual([names[0], "'=1+1", names[2]]);
    expect(table[0]).toContain("change_=1+1");
  },
);

test("a report records the command line, version, seed and every input, and leaves the JSON as it was", async () => {
  const model = file("fit.json", '{"rule":"cpr:6"}');
  const book = file("modelled.csv", "id,type,notional,rate_pct,maturity,prepayment\na,mortgage,100,3,1Y,fit.json\n");
  const line = [...words(`revalue ${MARKET} ${ENGINE} --seed 77 --json`), "--portfolio", book];
  const run = await ratepath(...line, "--report", file("record.html"));
  expect(run).toEqual(await ratepath(...line));
  const text = readFileSync(file("record.html"), "utf8")
    .replace(/<\/td>/g, "|")
    .replace(/<[^>]*>/g, "");
  for (const part of ["Seed|77|", `ratepath ${VERSION}|`, "--threads|1|", "--paths 256 --threads 1 --seed 77"])
    expect(text).toContain(part);
  for (const input of [FILES.CURVE, FILES.VOLS, book, model]) {
    const bytes = readFileSync(input);
    expect(text).toContain(`${input.slice(-8)}|${createHash("sha256").update(bytes).digest("hex")}|${bytes.length}|`);
  }
});

test("a cluster's password never reaches a report", async () => {
  const urls = (secret) => [
    `redis://:${secret}@host:1`,
    `REDISS://me:${secret}@host/2`,
    `redis://host?password=${secret}`,
  ];
  const passwords = fc.string({ unit: fc.constantFrom(..."@:/?# '&\n") }).map((text) => `SECRET${text}SECRET`);
  const property = fc.asyncProperty(passwords, async (password) => {
    for (const url of urls(password)) {
      const run = { commandLine: ["--cluster", url, `--cluster=${url}`], flags: { cluster: url } };
      const html = await report({ command: "worker", result: GIVEN.worker as any, run });
      expect(html).not.toContain("SECRET");
      expect(html).toMatch(/rediss?:\/\//i);
    }
  });
  await fc.assert(property, { seed: 1, numRuns: 40 });
});

test("a report that cannot be written is refused before any work, and no file is touched", async () => {
  const [input, out, link] = [file("curve.html", "kept"), file("old.csv", "kept"), file("link.html")];
  symlinkSync(out, link);
  for (const [flags, message] of [
    [["--report", file("a.csv"), "--out", file("a.csv")], "ends in .html"],
    [["--report", file("missing/a.html")], "folder does not exist"],
    [["--report", input], "one of this run's inputs"],
    [["--report", link, "--out", out], "the same file"],
  ] as const) {
    expect(await ratepath("curve", "--curve", input, ...flags)).toEqual({
      status: 2,
      stdout: "",
      stderr: expect.stringContaining(message),
    });
  }
  expect([readFileSync(input, "utf8"), readFileSync(out, "utf8"), existsSync(file("a.csv"))]).toEqual([
    "kept",
    "kept",
    false,
  ]);
});

test("a large book gives a summary, with its largest position wherever that stands", async () => {
  const portfolio = Array.from({ length: 10_000 }, (_, i) => ({
    id: `loan-${i}`,
    type: "bond" as const,
    notional: i === 9000 ? 1e9 : 1e5,
    rate: 0.02 + (i % 97) / 5000,
    maturity: "2Y",
    group: `branch-${i % 500}`,
  }));
  const market = { curve: [{ instrument: "zero", tenor: "5Y", rate: 0.03 }] } as const;
  const result = await revalue({ market, portfolio, backend: "wasm", threads: 1, overview: true, onTrades() {} });
  const html = await report({ command: "revalue", result });
  expect(html.match(/loan-\d+/g)).toHaveLength(50);
  expect(html.match(/loan-\d+/)![0]).toBe("loan-9000");
  for (const part of ["largest positions of 10,000", "largest groups of 500", "Value per unit"])
    expect(html).toContain(part);
  expect(html.length).toBeLessThan(100_000);
});
