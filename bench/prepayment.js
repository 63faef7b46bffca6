// How fast loan records are fitted and a portfolio is read, beside readers of the same files.
import { execFileSync } from "node:child_process";
import { createReadStream, createWriteStream, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { finished, pipeline } from "node:stream/promises";
import { fileURLToPath } from "node:url";
import { parse } from "csv-parse";
import { fitPrepayment, streamLoans, streamPortfolio } from "../dist/src/index.js";
import { FITTERS } from "../dist/src/prepayment/fit-rules.js";
import { Tally } from "../dist/src/prepayment/tally.js";
import { wholeProcess } from "./measure.js";

const SCRIPT = fileURLToPath(import.meta.url);
const MONTHS = 75;
/** The records that are fitted, for each of `--loans`. */
const RECORDS_PER_LOAN = 30;
const EVERY_TERM =
  "logistic:1:35:-2.5:2.5+seasoning:30+burnout:0.2+turnover:6+lockin:0.2+season:0.7:0.7:1:1:1.2:1.2:1.2:1.2:1:1:0.9:0.9";

/** The paper's bins and three rules, without the full fit. */
async function fitBins(file) {
  const tally = new Tally({ from: -0.015, to: 0.04, count: 56, weighting: "count", holdOut: 0.2 });
  for await (const records of streamLoans(file, { ignoreColumns: ["age_months"] })) tally.add(records, records.rate);
  const points = tally.bins("all").filter(({ records }) => records > 0);
  return Object.values(FITTERS).map((fit) => fit(points));
}

async function total(chunks, sizeOf) {
  let sum = 0;
  for await (const chunk of chunks) sum += sizeOf(chunk);
  return sum;
}

const WORK = {
  fit: (file) => fitPrepayment({ loans: streamLoans(file) }),
  bins: fitBins,
  records: (file) => total(streamLoans(file), ({ period }) => period.length),
  lines: (file) => new Promise((done) => createInterface({ input: createReadStream(file) }).on("close", done)),
  bytes: (file) => total(createReadStream(file), (bytes) => bytes.length),
  trades: (file) => total(streamPortfolio(file, { market: {} }), (trades) => trades.length),
  cells: (file) => finished(createReadStream(file).pipe(parse()).resume()),
};

function* portfolioCsv(count) {
  const spread = (i, size) => (size * ((i * 0.6180339887) % 1)).toFixed(3);
  const line = (i) =>
    `loan-${i},mortgage,${Math.round(spread(i, 4e5))},${spread(7 * i, 7)},${12 + (i % 349)}M,annuity,optimal,${i % 3}\n`;
  yield "id,type,notional,rate_pct,maturity,amortisation,prepayment,penalty_pct\n";
  for (let from = 0; from < count; from += 10_000)
    yield Array.from({ length: Math.min(10_000, count - from) }, (_, i) => line(from + i)).join("");
}

/** Each piece of work runs in a process of its own, so that its memory is its own. */
const measure = (name, file) => JSON.parse(execFileSync(process.execPath, [SCRIPT, name, file]));

const row = (work, ours, peer, note) => ({
  work,
  ours: `${ours.seconds.toFixed(2)} s, ${ours.mebibytes} MiB`,
  peer: `${peer.seconds.toFixed(2)} s`,
  ratio: `${(ours.seconds / peer.seconds).toFixed(2)}× its time`,
  note,
});

export async function run({ loans: trades }) {
  const folder = mkdtempSync(join(tmpdir(), "ratepath-bench-"));
  try {
    const [loans, book] = [join(folder, "loans.csv"), join(folder, "book.csv")];
    const count = Math.ceil((RECORDS_PER_LOAN * trades) / MONTHS);
    const size = ["--count", `${count}`, "--months", `${MONTHS}`];
    await wholeProcess(["synthetic-loans", "--prepayment", EVERY_TERM, ...size, "--out", loans]);
    await pipeline(portfolioCsv(trades), createWriteStream(book));
    const fit = measure("fit", loans);
    const work = `Fit ${(count * MONTHS).toLocaleString("en")} synthetic loan records`;
    return [
      row(work, fit, measure("bins", loans), "the paper's bins and three rules alone, with the ages unread"),
      row(work, fit, measure("records", loans), "reading: streamLoans parses the file into numbers, and drops them"),
      row(work, fit, measure("lines", loans), "reading: node:readline splits the file into lines, and parses nothing"),
      row(work, fit, measure("bytes", loans), "reading: a stream copies the bytes of the file just written, unparsed"),
      row(
        `Read and check ${trades.toLocaleString("en")} trades`,
        measure("trades", book),
        measure("cells", book),
        "csv-parse splits the file into cells, and checks nothing",
      ),
    ];
  } finally {
    rmSync(folder, { recursive: true });
  }
}

if (process.argv[1] === SCRIPT) {
  const [first, second] = process.argv.slice(2);
  if (first in WORK) {
    const start = performance.now();
    await WORK[first](second);
    const seconds = (performance.now() - start) / 1000;
    console.log(JSON.stringify({ seconds, mebibytes: process.resourceUsage().maxRSS >> 10 }));
  } else console.error("Run this benchmark with: npm run bench -- prepayment");
}
