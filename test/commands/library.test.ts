import { getEventListeners } from "node:events";
import fc from "fast-check";
import { describe, expect, test, vi } from "vitest";
import * as browser from "../../src/browser.js";
import { FIELDS } from "../../src/contracts/checks/fields.js";
import { TRADE_SHAPE } from "../../src/contracts/checks/keys.js";
import * as library from "../../src/index.js";
import { UnknownKeys } from "../../src/options/unknown-keys.js";
import { scratch } from "../support/cli.js";
import { referenceFile } from "../support/needs.js";
import { bermudan, flatMarket, mortgage } from "../support/reference.js";

const { readCurve, readPortfolio, revalue, streamPortfolio } = library;
const file = scratch();
const market = flatMarket();
const bond = (terms: object = {}): any => ({
  id: "a",
  type: "bond",
  notional: 1,
  rate: 0.04,
  maturity: "2Y",
  ...terms,
});
const warningsOf = async (options: any) => (await revalue({ market, portfolio: [bond()], ...options })).warnings;

const MODEL = { market, sigma: 0.01 };
const SMALL = { ...MODEL, paths: 64, threads: 1 };
const VOLS = { ...market, vols: [{ expiry: "1Y", tenor: "1Y", normalVol: 0.01 }] };
const months = Array.from({ length: 15 }, (_, i) => new Date(Date.UTC(2020, i, 15)).toISOString().slice(0, 10));
/** A small call of each function. */
const CALLS = {
  revalue: { ...MODEL, portfolio: [bond()] },
  cashflows: { ...MODEL, portfolio: [bond()], by: "year" },
  irrbb: { ...MODEL, portfolio: [bond()], currency: "EUR", tier1: 1 },
  income: { ...MODEL, portfolio: [bond()] },
  explain: { from: { ...MODEL, portfolio: [bond()] }, to: { ...MODEL, portfolio: [bond({ rate: 0.05 })] } },
  exposure: { ...SMALL, portfolio: [bond()], hazard: 0.01, step: "1Y" },
  hedge: { ...SMALL, portfolio: [mortgage({ maturity: "6M", prepayment: "cpr:5" })], with: "swaps", greeks: [] },
  fairRate: { ...MODEL, term: "2Y" },
  calibrate: { market: VOLS, maturity: "2Y" },
  simulate: { ...MODEL, horizon: "1Y", paths: 1 },
  converge: { ...MODEL, portfolio: [bond()], paths: 1024, repeats: 2, studies: [] },
  experiment: { ...MODEL, paths: 64, trade: bermudan({ maturity: "2Y" }) },
  deltaHedge: { paths: 16, rehedges: [2] },
  breakeven: {
    history: { dates: months, tenors: ["2Y"], rates: months.map((_, i) => [0.03 + (i % 3) / 1000]) },
    ...{ maturity: "2Y", windows: 1 },
  },
  fitPrepayment: { bins: [0, 1, 2, 3, 4].map((i) => ({ incentive: i / 100, cpr: 0.05 })) },
};

describe("a key that the library does not know", () => {
  test.each(Object.entries({ ...CALLS, curve: { market }, init: { dir: file("new") }, syntheticLoans: {} }))(
    "is warned of by %s, and no key that one command hands to another is",
    async (name, options) => {
      const { warnings } = await library[name]({ ...options, colour: "red" });
      expect(warnings.filter((text) => text.includes("unknown"))).toEqual([
        `unknown key "colour" in the options of ${name}`,
      ]);
    },
  );

  test.each([
    [{ mean_reversion: 0.1 }, "meanReversion?"],
    [{ tolerance: 1 }, "toleranceBp, in basis points?"],
    [{ greek: ["delta"] }, "greeks?"],
    [{ date: "2024-03-19" }, "market.date?"],
    [{ market: { ...market, sigma: 0.01 } }, "sigma, beside the market?"],
    [{ market: { ...market, discount_curve: market.curve } }, "discountCurve?"],
    [{ market: { curve: [{ ...market.curve[0], frequency: 2 }] } }, "perYear?"],
    [{ market: { ...market, vols: [{ ...VOLS.vols[0], offsetBp: 50 }] } }, "offset, a decimal (100 bp is 0.01)?"],
    [{ scenarios: [{ name: "up", shift: { years: [1], rates: [0], vol: [0] } }] }, "vols?"],
    [{ portfolio: [bond({ first_call: "1Y" })] }, "firstCall?"],
    [{ portfolio: [bond({ spreadBp: 100 })] }, "spread, a decimal (100 bp is 0.01)?"],
    [{ portfolio: [bond({ floor_pct: 1 })] }, "couponFloor, a decimal (4% is 0.04)?"],
    [{ portfolio: [bond({ amortization: "linear" })] }, "amortisation?"],
  ])("is given the key that was meant: %j", async (options, meant) => {
    const warnings = await warningsOf(options);
    expect(warnings.map((text) => text.split(": did you mean ")[1])).toEqual([meant]);
  });

  test("is told once with its count, though a stream is read twice", async () => {
    const trades = ["a", "b", "c"].map((id) => bond({ id, name: "mine", side: undefined, note: undefined }));
    async function* stream() {
      yield trades.slice(0, 1);
      yield trades.slice(1);
    }
    for (const portfolio of [trades, stream])
      expect(await warningsOf({ portfolio })).toEqual(['unknown key "name" in a trade, given 3 times']);
  });

  test("is named in the refusal that it causes", async () => {
    const refusal = warningsOf({ portfolio: [bond({ rate: undefined, rate_pct: 4 })] });
    await expect(refusal).rejects.toThrow(
      /found nothing\nunknown key "rate_pct" in a trade: did you mean rate, a decimal/,
    );
    await expect(refusal).rejects.toBeInstanceOf(library.InputError);
  });

  test("leads back to its field, however the field or its column is cased", () => {
    const fields = fc.constantFrom(...Object.entries(FIELDS));
    fc.assert(
      fc.property(fields, fc.boolean(), ([field, { column }], byColumn) => {
        const unknown = new UnknownKeys();
        unknown.note(TRADE_SHAPE, { [field]: 1, [(byColumn ? column : field).toUpperCase()]: 1 });
        expect(unknown.warnings()).toEqual([expect.stringMatching(`did you mean ${field}[,?]`)]);
      }),
      { seed: 1, numRuns: 300 },
    );
  });

  test("is warned of in a browser too", async () => {
    const { warnings } = await browser.revalue({ market, portfolio: [bond({ spreadBp: 1 })] });
    expect(warnings).toEqual([expect.stringContaining("spreadBp")]);
  });
});

describe("the readers' warnings", () => {
  const ARREARS = referenceFile("wrong-numbers/arrears.csv");
  const UNREAD = `${ARREARS}: columns left unread: "Days Past Due","Stage","Provision"`;

  test("reach `warn`, what was read, and the result", async () => {
    const warn = vi.fn();
    const portfolio = await readPortfolio(ARREARS, { warn });
    const curve = await readCurve(referenceFile("wrong-numbers/curve-3.csv"), { date_order: "dmy" } as any);
    expect(warn.mock.calls).toEqual([[UNREAD]]);
    expect(portfolio.warnings).toEqual([UNREAD]);
    expect(Object.keys(portfolio)).toEqual(["0"]);
    expect(await warningsOf({ market: { curve }, portfolio })).toEqual([
      'unknown key "date_order" in the options of readCurve: did you mean dateOrder?',
      UNREAD,
    ]);
  });

  test("of a stream are told once, those that follow its last row included", async () => {
    const book = file("book.csv", "type,notional,rate_pct,maturity,Branch\nbond,1,0.04,2Y,north");
    expect(await warningsOf({ portfolio: () => streamPortfolio(book) })).toEqual([
      expect.stringContaining('unread: "Branch"'),
      expect.stringContaining("a hundred times too small"),
    ]);
  });
});

describe("a signal", () => {
  const reason = new Error("enough");

  test.each(Object.entries({ ...CALLS, devices: {}, worker: { cluster: "redis://localhost:1" } }))(
    "that is aborted already stops %s with its reason",
    (name, options) => expect(library[name]({ ...options, signal: AbortSignal.abort(reason) })).rejects.toBe(reason),
  );

  test("stops a reader, and a stream between its parts", async () => {
    const book = file("long.csv", `type,notional,rate_pct,maturity\n${"bond,1,4,2Y\n".repeat(30_000)}`);
    await expect(readPortfolio(book, { signal: AbortSignal.abort(reason) })).rejects.toBe(reason);
    const stopper = new AbortController();
    const stream = streamPortfolio(book, { signal: stopper.signal });
    await stream.next();
    stopper.abort(reason);
    await expect(stream.next()).rejects.toBe(reason);
  });

  test("that is never aborted changes no digit and no refusal, here or on a thread, and is let go of", async () => {
    const { signal } = new AbortController();
    for (const name of ["revalue", "calibrate"])
      expect(await library[name]({ ...CALLS[name], signal })).toEqual(await library[name](CALLS[name]));
    await expect(library.calibrate({ market, maturity: "2Y", signal })).rejects.toBeInstanceOf(library.InputError);
    expect(getEventListeners(signal, "abort")).toEqual([]);
  });

  test("frees a browser's one device for the next call, though it was to be busy for hours", async () => {
    const stopper = new AbortController();
    const options = { ...MODEL, portfolio: [bermudan()], signal: stopper.signal };
    const onProgress = () => void setTimeout(() => stopper.abort(reason));
    const [busy, waiting] = [0, 1].map(() =>
      browser.revalue({ ...options, paths: 2 ** 30, upperBound: true, onProgress }),
    );
    const next = browser.revalue(CALLS.revalue);
    await Promise.all([busy, waiting].map((call) => expect(call).rejects.toBe(reason)));
    expect((await next).count).toBe(1);
  });

  test("must be one", () => expect(warningsOf({ signal: new AbortController() })).rejects.toThrow("an AbortSignal"));
});
