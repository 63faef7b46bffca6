/** Netting sets, and the trades of `cashflows` and `hedge`, are rows of the same dispatches. */
import { describe, expect, test } from "vitest";
import { nettedBook, ruleLoans } from "../../bench/book.js";
import { cashflows, exposure, hedge } from "../../src/index.js";
import { FLAT_MARKET } from "../support/books.js";
import { MIXED_LOANS, MIXED_SETS, roundTrips } from "../support/together.js";

const PRICING = { market: FLAT_MARKET, sigma: 0.01, paths: 1024, threads: 1, backend: "wasm" } as const;
const copies = (trades: any[], count: number) =>
  Array.from({ length: count }, (_, i) =>
    trades.map((trade) => ({ ...trade, id: `${trade.id} ${i}`, rate: trade.rate + i / 1e4, nettingSet: `${i}` })),
  ).flat();

describe("round trips do not grow", () => {
  test.each([
    ["with the netting sets", "exposure", nettedBook(11, 1).slice(-2), { step: "2Y" }],
    ["with the trades of cashflows", "cashflows", MIXED_LOANS, {}],
    ["with the loans of a hedge", "hedge", ruleLoans(1), { greeks: [] }],
    ["with those of a gamma hedge", "hedge", [{ ...ruleLoans(1)[0], maturity: "3Y" }], { greeks: [], with: "gamma" }],
  ])("%s", async (_, command, trades, options) => {
    const count = (times: number) => roundTrips(command, { ...PRICING, ...options, portfolio: copies(trades, times) });
    const few = await count(1);
    expect(few).toBeGreaterThan(0);
    expect(await count(5)).toBe(few);
  });
});

describe("no digit depends on the other rows", () => {
  test("of a netting set", async () => {
    const { portfolio, ...terms } = MIXED_SETS;
    const setsOf = async (portfolio) => (await exposure({ ...PRICING, ...terms, portfolio })).nettingSets;
    const together = await setsOf(portfolio);
    for (const set of together)
      expect([set]).toEqual(await setsOf(portfolio.filter(({ nettingSet }) => nettingSet === set.name)));
  });

  test("of a trade's cash flows", async () => {
    const portfolio = copies(MIXED_LOANS, 2).map((trade) => ({ ...trade, group: trade.id }));
    const groupsOf = async (portfolio) => (await cashflows({ ...PRICING, portfolio })).groups!;
    for (const group of await groupsOf(portfolio))
      expect([group]).toEqual(await groupsOf(portfolio.filter(({ id }) => id === group.name)));
  });

  test.each(["diagonal", "gamma"] as const)("of a loan's %s hedge", async (kind) => {
    const loans = copies(MIXED_LOANS.slice(0, 2), 2);
    const instrumentsOf = async (portfolio) =>
      (await hedge({ ...PRICING, portfolio, with: kind, greeks: [] })).instruments;
    const alone = [];
    for (const loan of loans) alone.push(...(await instrumentsOf([loan])));
    expect(await instrumentsOf(loans)).toEqual(alone);
  });
});
