// Memory and time at scale: ten million paths, and a million loans.
import { createReadStream, createWriteStream } from "node:fs";
import { createInterface } from "node:readline";
import { Readable } from "node:stream";
import { finished, pipeline } from "node:stream/promises";
import { parse } from "csv-parse";
import { revalue } from "../dist/src/index.js";
import { alike, bookFile } from "./book.js";
import { TAPE_DATING, tapeLines, tidyLoans, variedLoans } from "./loan-tape.js";
import {
  errors,
  fastest,
  figure,
  file,
  flatCurveFile,
  largest,
  secondsOf,
  time,
  times,
  uniforms,
  usdMarket,
  wholeProcess,
} from "./measure.js";

/** The loans that are also valued in full: for their values, and for their risk. */
const SAMPLE = { values: 300, risk: 150 };

const whole = (count) => count.toLocaleString("en");
const sumOf = (items, figureOf) => items.reduce((sum, item) => sum + figureOf(item), 0);

async function manyPaths(backend) {
  const book = bookFile("long.csv", alike(1, 30));
  const flags = ["--curve", flatCurveFile(), "--sigma", "0.01", "--backend", backend, "--paths", "10000000"];
  const { mebibytes, seconds } = await wholeProcess(["revalue", "--portfolio", book, ...flags], { memory: true });
  return {
    work: "A 30-year Bermudan on 10 million paths",
    ours: `${figure(mebibytes)} MiB, ${time(seconds)}`,
    note: "target: under 1 GiB; all cores",
  };
}

/** The first rows of the results, as numbers by column. */
async function firstResults(count) {
  const input = createReadStream(file("values.csv"));
  const rows = [];
  for await (const line of createInterface({ input })) if (rows.push(line.split(",")) > count) break;
  input.destroy();
  const [titles, ...cells] = rows;
  return cells.map((row) => Object.fromEntries(titles.map((title, i) => [title, Number(row[i])])));
}

/** Writes a tape. Its loans are in random order, so its first few are a fair sample. */
async function tapeOf(loansOf, count, dating, { curve, vols, data }, backend) {
  const path = file("tape.csv");
  await pipeline(Readable.from(tapeLines(loansOf(count, uniforms(7)))), createWriteStream(path));
  const flags = ["--portfolio", path, "--curve", curve, "--vols", vols, "--backend", backend];
  flags.push(...Object.entries(dating).flatMap(([flag, value]) => [`--${flag}`, value]), "--out", file("values.csv"));
  const run = (...command) => wholeProcess([...command, ...flags], { memory: true });
  return {
    split: () => secondsOf(() => finished(createReadStream(path).pipe(parse()).resume())),
    run,
    value: (...more) => run("revalue", "--group-by", "book", ...more),
    /** The latest results of the first loans, beside their full ones. */
    async beside(size, options = {}) {
      const portfolio = [...loansOf(Math.min(size, count), uniforms(7))];
      const market = { ...data, ...dating };
      const { seconds, result } = await fastest(1, () =>
        revalue({ market, portfolio, backend, pool: "off", ...options }),
      );
      return {
        pooled: await firstResults(portfolio.length),
        full: result,
        singly: (seconds * count) / portfolio.length,
      };
    },
  };
}

function valueErrors({ pooled, full: { trades } }) {
  const [ours, exact] = [pooled, trades].map((some) => some.map(({ value, notional }) => value / notional));
  const mean = (sumOf(ours, Number) - sumOf(exact, Number)) / ours.length;
  return `${errors(ours, exact)}, mean ${(1e4 * mean).toFixed(2)}`;
}

const percent = (share) => `${(100 * share).toFixed(2)}%`;

function deltaErrors({ pooled, full }) {
  const { parallel, buckets } = full.total.delta;
  const misses = Object.entries(buckets).map(([name, size]) => sumOf(pooled, (row) => row[`delta_${name}`]) - size);
  const total = sumOf(pooled, ({ delta }) => delta) / parallel - 1;
  return `parallel ${percent(total)} off, worst bucket ${percent(largest(misses) / largest(Object.values(buckets)))} of the largest`;
}

function scenarioErrors({ pooled, full: { scenarios } }) {
  const misses = scenarios.map(({ name, change }) => sumOf(pooled, (row) => row[`change_${name}`]) - change);
  return `worst ${percent(largest(misses) / largest(scenarios.map(({ change }) => change)))} of the largest`;
}

export async function* run({ backend, loans: count }) {
  yield manyPaths(backend);

  const usd = await usdMarket();
  const fewer = Math.round(count / 10);
  const tenth = await (await tapeOf(variedLoans, fewer, TAPE_DATING, usd, backend)).value();
  const tape = await tapeOf(variedLoans, count, TAPE_DATING, usd, backend);
  const split = await tape.split();
  const { seconds, mebibytes, text } = await tape.value();
  const sample = await tape.beside(SAMPLE.values);
  const reported = /the error is (\S+ bp)/.exec(text)?.[1] ?? "none";
  yield {
    work: `${whole(count)} varied mortgages, calibrated to the ${usd.name} cube`,
    ours: `${time(seconds)}, ${figure(mebibytes)} MiB; ${valueErrors(sample)}; reported ${reported}`,
    peer: `csv-parse splits the file: ${time(split)}; loan by loan: ${time(sample.singly)}`,
    ratio: `costs ${times(seconds / split)}`,
    note: "targets, for a million: at most 20×, 2 GiB, 1 bp rms, 5 at worst and 0.2 on average; all cores",
  };
  yield {
    work: "The same",
    peer: `${whole(fewer)} loans: ${time(tenth.seconds)}, ${figure(tenth.mebibytes)} MiB`,
    ratio: `costs ${times(seconds / tenth.seconds)}, and ${times(mebibytes / tenth.mebibytes)} the memory`,
    note: "targets: at most 10× and 2×",
  };
  for (const [work, flags, options, describe, target] of [
    ["Their bucketed deltas", ["--greeks", "delta"], { greeks: ["delta"] }, deltaErrors, "4×, and 1%"],
    ["Basel's six shocks", ["--scenarios", "irrbb"], { scenarios: "irrbb" }, scenarioErrors, "7×"],
  ]) {
    const risk = await tape.value(...flags);
    yield {
      work,
      ours: `${time(risk.seconds)}, ${figure(risk.mebibytes)} MiB; ${describe(await tape.beside(SAMPLE.risk, options))}`,
      peer: `their value: ${time(seconds)}`,
      ratio: `costs ${times(risk.seconds / seconds)}`,
      note: `target: at most ${target}`,
    };
  }
  for (const [work, command, target] of [
    ["Their monthly cash flows", ["cashflows", "--by", "month", "--group-by", "book"], "3×"],
    ["The supervisor's test", ["irrbb", "--rules", "eu"], "10×"],
  ]) {
    const ours = await tape.run(...command);
    yield {
      work,
      ours: `${time(ours.seconds)}, ${figure(ours.mebibytes)} MiB`,
      peer: `their value: ${time(seconds)}`,
      ratio: `costs ${times(ours.seconds / seconds)}`,
      note: `targets: at most ${target}, and 2 GiB`,
    };
  }

  const tidy = await tapeOf(tidyLoans, count, {}, usd, backend);
  const plain = await tidy.value();
  yield {
    work: `${whole(count)} new callable mortgages`,
    ours: `${time(plain.seconds)}, ${figure(plain.mebibytes)} MiB; ${valueErrors(await tidy.beside(SAMPLE.values))}`,
  };
}
