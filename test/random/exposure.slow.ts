/** Exposure on random real trades, in a market whose volatilities are far from flat. */
import { describe, expect, test } from "vitest";
import { exposure, revalue } from "../../src/index.js";
import { OWN_SMILES } from "../support/markets.js";
import { BOOKS, expectClose } from "./support.js";

const SETS = 4;

describe.each(BOOKS)("%s", (name, quotes, trades) => {
  const options = { market: { ...quotes, vols: OWN_SMILES.market.vols }, hazard: 0.02, paths: 4096, threads: 1 };
  // Each is on 100 million.
  const book = trades.map((trade, i) => ({ ...trade, notional: 1e8, nettingSet: `${i % SETS}` }));
  const tiny = (i: number, terms: object) => ({ ...trades[i], id: `tiny ${i}`, notional: 1, ...terms });

  test.each(["6M", undefined])("a trade of 1, in any set, moves no CVA beyond its noise: step %s", async (step) => {
    const long = { type: "swap", side: "payer", id: "long", notional: 1, rate: 0.01, maturity: "35Y" };
    const others = [
      { ...long, nettingSet: "0" },
      { ...long, id: "alone", nettingSet: "alone" },
      tiny(2, { nettingSet: "1" }),
      tiny(11, { nettingSet: "2" }),
    ];
    const before = (await exposure({ ...options, step, portfolio: book })).nettingSets;
    const after = (await exposure({ ...options, step, portfolio: [...book, ...others] })).nettingSets;
    expectClose(
      `${name}, CVA beside a trade of 1`,
      before.map(({ name, cva }) => ({ name, cva })),
      before.map(({ cva }, i) => after[i].cva - cva),
      (i) => 1 + 4 * Math.hypot(before[i].cvaError, after[i].cvaError),
    );
  });

  test("nor does it move another trade's value or delta", async () => {
    const run = async (portfolio: any[]) =>
      (await revalue({ ...options, hazard: undefined, portfolio, greeks: ["delta"], buckets: false } as any)).trades;
    const [before, after] = [await run(book), await run([tiny(2, { maturity: trades[2].maturity }), ...book])];
    expect(after.slice(1)).toEqual(before);
  });

  test("an option's discounted EPE is flat until its first right", async () => {
    const today = Date.parse(quotes.date);
    // A notice is at most a month.
    const firstRight = ({ start, exerciseDates }: any) =>
      (Date.parse(exerciseDates?.[0] ?? start) - today) / 365 / 864e5 - 0.1;
    const held = trades.filter(
      (trade) => /^(swaption|bermudan|straddle|cap|floor)$/.test(trade.type) && firstRight(trade) > 0.25,
    );
    const portfolio = held.map((trade) => ({ ...trade, nettingSet: trade.id }));
    const { nettingSets } = await exposure({ ...options, portfolio, step: "3M" });
    const points = nettingSets.flatMap(({ value, profile }, i) =>
      profile.filter(({ time }) => time < firstRight(held[i])).map((point) => ({ ...point, value, trade: held[i] })),
    );
    expectClose(
      `${name}, flat EPE`,
      points,
      points.map(({ epe, value }) => epe - value),
      (i) => 0.5 + 4.5 * points[i].epeError,
    );
  });
});
