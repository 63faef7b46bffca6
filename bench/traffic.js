// Counts what decides speed on a real GPU, and times the host's share of the work. It needs no GPU.
import { cashflows } from "../dist/src/commands/cashflows/cashflows.js";
import { exposure } from "../dist/src/commands/exposure/exposure.js";
import { hedge } from "../dist/src/commands/hedge/hedge.js";
import { revalue } from "../dist/src/commands/revalue/revalue.js";
import { alike, nettedBook, randomTerms, ruleLoans, tradesOf } from "./book.js";
import { countingPlatform } from "./counting-gpu.js";
import { fastest, figure, time, usdMarket } from "./measure.js";

const size = (bytes) => (bytes < 2 ** 20 ? `${figure(bytes / 2 ** 10)} KiB` : `${figure(bytes / 2 ** 20)} MiB`);

async function count(work, options, command = revalue) {
  const { seconds, result: counts } = await fastest(2, async () => {
    const { counts, platform } = countingPlatform();
    await command({ sigma: 0.01, backend: "webgpu", threads: 1, ...options }, platform);
    return counts;
  });
  const { dispatches, roundTrips, bytesUp, bytesDown, peakBytes, shaders } = counts;
  const widths = counts.invocations.toSorted((a, b) => a - b);
  return {
    work: `GPU traffic: ${work}`,
    ours: `${figure(dispatches)} dispatches, ${figure(roundTrips)} round trips; invocations ${figure(widths[widths.length >> 1])} in the median kernel, ${figure(widths.at(-1))} at most`,
    note: `${size(bytesUp)} up, ${size(bytesDown)} down, ${size(peakBytes)} held, ${shaders} shaders; the host takes ${time(seconds)}`,
  };
}

export async function run({ trades }) {
  const market = { curve: (await usdMarket()).data.curve };
  const [one, book] = [alike(1, 11), tradesOf(randomTerms(trades))];
  return [
    await count("one 11nc1", { market, portfolio: one }),
    await count("the same on 1,048,576 paths", { market, portfolio: one, paths: 2 ** 20 }),
    await count("its delta ladder", { market, portfolio: one, greeks: ["delta"] }),
    await count("500 of them", { market, portfolio: alike(500, 11) }),
    await count(`the ${figure(trades)} Bermudans`, { market, portfolio: book }),
    await count("their delta ladder", { market, portfolio: book, greeks: ["delta"] }),
    await count("exposure of 220 trades in one set", { market, portfolio: nettedBook(220, 1) }, exposure),
    await count("the same in 55 sets", { market, portfolio: nettedBook(220, 55) }, exposure),
    await count("cash flows of 20 loans", { market, portfolio: ruleLoans(20) }, cashflows),
    await count("their hedges", { market, portfolio: ruleLoans(20), greeks: [] }, hedge),
  ];
}
