// How fast the two large kinds of file are read, beside general readers of the same bytes.
// Usage: node bench/readers.js [loan records, 30000000] [trades, 1000000]
import { execFileSync } from "node:child_process";
import { appendFileSync, createReadStream, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { finished } from "node:stream/promises";
import { fileURLToPath } from "node:url";
import { parse } from "csv-parse";
import { streamLoans } from "../dist/src/io/read-loans.js";
import { streamPortfolio } from "../dist/src/io/read-portfolio.js";

async function total(chunks, sizeOf) {
  let sum = 0;
  for await (const chunk of chunks) sum += sizeOf(chunk);
  return sum;
}

const READERS = {
  "ratepath, loan records": (file) => total(streamLoans(file), ({ period }) => period.length),
  "ratepath, checked trades": (file) => total(streamPortfolio(file, { market: {} }), (trades) => trades.length),
  "bytes alone": (file) => total(createReadStream(file), (bytes) => bytes.length),
  "lines alone (node:readline)": (file) =>
    new Promise((done) => createInterface({ input: createReadStream(file) }).on("close", done)),
  "cells alone (csv-parse)": (file) => finished(createReadStream(file).pipe(parse()).resume()),
};

function generate(file, header, count, lineOf) {
  appendFileSync(file, `${header}\n`);
  for (let from = 0; from < count; from += 100_000) {
    const lines = Array.from({ length: Math.min(100_000, count - from) }, (_, i) => `${lineOf(from + i)}\n`);
    appendFileSync(file, lines.join(""));
  }
}

const spread = (i, size) => (size * ((i * 0.6180339887) % 1)).toFixed(size > 100 ? 2 : 3);
const month = (i) => `${2015 + Math.floor((i % 60) / 12)}-${String((i % 12) + 1).padStart(2, "0")}`;
const record = (i) => [
  `L${Math.floor(i / 60)}`,
  month(i),
  spread(i, 4e5),
  i % 50 ? 0 : spread(i, 1e5),
  spread(7 * i, 3),
];
const trade = (i) => [
  `loan-${i}`,
  "mortgage",
  spread(i, 4e5),
  spread(7 * i, 7),
  `${12 + (i % 349)}M`,
  "annuity",
  "optimal",
  i % 3,
];

/** Each reader runs in a process of its own, so that its memory is its own. */
function compare(title, file, names) {
  console.log(title);
  const run = (name) => JSON.parse(execFileSync(process.execPath, [fileURLToPath(import.meta.url), name, file]));
  console.table(Object.fromEntries(names.map((name) => [name, run(name)])));
}

const [first, second] = process.argv.slice(2);
if (first in READERS) {
  const start = performance.now();
  await READERS[first](second);
  const seconds = +((performance.now() - start) / 1000).toFixed(2);
  console.log(JSON.stringify({ seconds, "peak MiB": process.resourceUsage().maxRSS >> 10 }));
} else {
  const [records, trades] = [Number(first ?? 30e6), Number(second ?? 1e6)];
  const folder = mkdtempSync(join(tmpdir(), "ratepath-bench-"));
  try {
    const [loans, book] = [join(folder, "loans.csv"), join(folder, "book.csv")];
    generate(loans, "loan_id,period,starting_balance,prepaid_amount,incentive_pct", records, record);
    compare(`${records.toLocaleString("en")} loan records`, loans, [
      "ratepath, loan records",
      "lines alone (node:readline)",
      "bytes alone",
    ]);
    generate(book, "id,type,notional,rate_pct,maturity,amortisation,prepayment,penalty_pct", trades, trade);
    compare(`${trades.toLocaleString("en")} trades`, book, ["ratepath, checked trades", "cells alone (csv-parse)"]);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
