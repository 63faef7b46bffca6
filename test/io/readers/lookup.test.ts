/** `--lookup`, `--where` and several files. Each is held against the same trades, written out in our own columns. */
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { readCurve, readPortfolio, streamLoans } from "../../../src/index.js";
import { advised, refusalOf } from "../../support/advice.js";
import { scratch } from "../../support/cli.js";
import { withoutSources } from "../../support/files.js";
import { quietly } from "../../support/in-process.js";
import { referenceFile } from "../../support/needs.js";

const file = scratch();
const MARKET = ["--curve", referenceFile("exports/flat.csv"), "--sigma", "0.01"];
const read = async (text: string, options = {}) => withoutSources(await readPortfolio(file("book.csv", text), options));
const idsOf = (trades) => trades.map(({ id }) => id).join();

const EXPORT = `id;Product;Aflossing;Status;notional;rate_pct;maturity;spread_bp
a;Woning;Annuitair;open;1.000,50;4,5;20Y;
b;WONING ;Lineair;open;2.000,00;3;10Y;25
c;Sparen;;open;500,00;2;1Y;
d;Oud;Anders;repaid;700,00;2;1Y;`;
const products = file(
  "products.csv",
  "Product,type,position,spread_pct,prepayment\nWoning,mortgage,,1.25,cpr:6\nSparen,term-deposit,liability,,",
);
const repayments = file("repayments.csv", "Aflossing;amortisation\nAnnuitair;annuity\nLineair;linear\n;bullet");

describe("a look-up", () => {
  test("maps words and holds assumptions, after --where, and a row's own cell wins", async () => {
    expect(await read(EXPORT, { lookup: [products, repayments], where: "Status!=repaid" })).toEqual(
      await read(`id,type,notional,rate_pct,maturity,amortisation,prepayment,spread_bp
a,mortgage,1000.5,4.5,20Y,annuity,cpr:6,125
b,mortgage,2000,3,10Y,linear,cpr:6,25
c,term-deposit,-500,2,1Y,bullet,,`),
    );
  });

  test("gives an amount as it is, whatever the file's unit, and yields to a term in another column", async () => {
    const lookup = file("terms.csv", "Product,type,notional,prepayment,maturity\nM,mortgage,1000000,cpr:6,5Y");
    const [loan] = await read("Product,Balance (k),Rate (%),Remaining Term (months),CPR\nM,,4,24,12", { lookup });
    expect(loan).toMatchObject({ notional: 1e6, prepayment: "cpr:12", maturity: "24M" });
  });

  test("lists each value that has no line", async () => {
    const refusal = read(`${EXPORT}\ne;Nieuw;Lineair;open;1;1;1Y;`, { lookup: products });
    await expect(refusal).rejects.toThrow(/row 5, column Product: .*no line for "Oud", "Nieuw"/);
  });

  test("takes its key as nothing else, unless that is plainly ours and would be lost", async () => {
    const byType = file("by-type.csv", "type,spread_bp\nbond,10");
    const [bond] = await read("type,notional,rate_pct,maturity\nbond,1,4,5Y", { lookup: byType });
    expect(bond).toMatchObject({ type: "bond", spread: 0.001 });
    const bySide = file("by-side.csv", "side,position\nPassief,liability");
    const [owed] = await read("type,side,notional,rate_pct,maturity\nbond,Passief,1,4,5Y", { lookup: bySide });
    expect([owed.notional, owed.side]).toEqual([-1, undefined]);
  });

  test("leaves to --set what its line does not give, and matches a code that lost its zeros", async () => {
    const lookup = file("codes.csv", "Code,type,spread_bp\n7,bond,\n8,bond,5");
    const trades = await read("Code,notional,rate_pct,maturity\n007,1,4,5Y\n008,1,4,5Y", {
      lookup,
      set: { spread_bp: 50 },
    });
    expect(trades.map(({ spread }) => spread)).toEqual([0.005, 0.0005]);
  });

  test.each([
    ["Produkt,type\nWoning,bond", /its first column is "Produkt", and .* has only "Product/],
    ["Product,type\nWoning,bond\nwoning,swap", /row 3, column Product: row 2 already says/],
    ["Product,type\nWoning,hypotheek", /odd.csv, row 2, column type: expected one of/],
    ["Product,type,haircut\nWoning,bond,5", /column haircut: a look-up table has only our columns/],
    ["Product,type,spread\nWoning,bond,1.5", /column spread: 1.5 could be in percent/],
  ])("refuses %j", async (text, message) => {
    const book = "Product,Kind Of,notional,rate_pct,maturity\nWoning,x,1,4,5Y";
    await expect(read(book, { lookup: file("odd.csv", text) })).rejects.toThrow(message);
  });

  test("that fits no column is refused, even where the file could do without it", async () => {
    await expect(read("type,notional,rate_pct,maturity\nbond,1,4,5Y", { lookup: products })).rejects.toThrow(
      /its first column is "Product"/,
    );
  });

  test("is an input, which --out does not overwrite", async () => {
    const flags = ["--portfolio", file("own.csv", EXPORT), ...MARKET, "--lookup", products];
    expect(await refusalOf("revalue", ...flags, "--out", products)).toContain("one of this run's inputs");
  });
});

describe("--where", () => {
  const BOOK =
    "id,type,notional,rate_pct,maturity,Desk,Booked\na,bond,10,4,1Y,North,2024-01-05\nb,bond,-20,4,1Y,South,2024-03-01\nc,bond,30,4,1Y,,2023-12-31";

  test.each([
    [["desk=NORTH"], "a"],
    [["Desk=North", "Desk=South"], "a,b"],
    [["Desk!=North", "Desk!=South"], "c"],
    [["Desk<>"], "a,b"],
    [["notional>0", "Booked>=2024-01-01"], "a"],
    [["notional=10.0"], "a"],
  ])("%j keeps %s", async (where, ids) => expect(idsOf(await read(BOOK, { where }))).toBe(ids));

  test("reads its number as the file writes them", async () => {
    const book = "id;type;notional;rate_pct;maturity\na;bond;1.000.000,00;4,5;5Y\nb;bond;50.000,00;3,5;5Y";
    for (const where of ["notional>100.000", "rate_pct>3,750", "rate_pct>3.75"])
      expect(idsOf(await read(book, { where }))).toBe("a");
  });

  test("says how many rows and how much notional it leaves out", async () => {
    const { warnings } = await readPortfolio(file("book.csv", BOOK), { where: "Desk=North" });
    expect(warnings.join()).toContain("--where Desk=North left out 2 of 3 rows, with a notional of 50.00");
  });

  test.each([
    ["Desk=East", /leaves out all its rows, which hold "North", "South"/],
    ["Dsk=North", /has no such header/],
    ["Desk>5", /row 2, column Desk: --where cannot put "North" in order/],
    ["Desk", /expected a header, = or != and a value/],
  ])("refuses %s", (where, message) => expect(read(BOOK, { where })).rejects.toThrow(message));

  test("chooses the rows of a curve, and of loan records", async () => {
    const curve = file("curves.csv", "Curve,tenor,zero_rate_pct\nOIS,1Y,4\nTerm,1Y,5");
    expect((await readCurve(curve, { where: "Curve=Term" })).map(({ rate }) => rate)).toEqual([0.05]);
    const loans = file("loans.csv", "loan_id,period,balance,prepaid,incentive_pct,pool\n1,1,10,0,1,A\n2,1,20,0,1,B\n");
    const balances: number[] = [];
    for await (const { balance } of streamLoans(loans, { where: "pool=B" })) balances.push(...balance);
    expect(balances).toEqual([20]);
  });

  test("a condition and its opposite part any book", async () => {
    const label = fc.constantFrom("a", "A ", "b", "", "1", "01", "=x");
    const parts = fc.asyncProperty(fc.array(label, { maxLength: 8 }), async (labels) => {
      const all = ["a", "z", ...labels];
      const book = ["id,type,notional,rate_pct,maturity,Desk", ...all.map((own, i) => `t${i},bond,1,4,1Y,${own}`)].join(
        "\n",
      );
      const [kept, others] = [await read(book, { where: "Desk=a" }), await read(book, { where: "Desk!=a" })];
      expect(kept).toHaveLength(all.filter((own) => /a/i.test(own)).length);
      expect([...kept, ...others].map(({ id }) => id).sort()).toEqual(all.map((_, i) => `t${i}`).sort());
    });
    await fc.assert(parts, { seed: 4, numRuns: 20 });
  });
});

describe("several files", () => {
  const bonds = file("bonds.csv", "type,notional,rate_pct,maturity\nbond,1000000,4,5Y");
  const deposits = file("deposits.txt", "Kind|Amount|Rate (%)|Maturity\nTD|1000000|3|2Y");
  const groupsOf = ({ groups }) => groups.map(({ name, value }) => [name, +value.toFixed(2)]);

  test("each have their layout in a config, and source groups by file", async () => {
    file("kinds.csv", "Kind,type\nTD,term-deposit");
    const own = {
      file: "deposits.txt",
      column: { notional: "Amount" },
      lookup: "kinds.csv",
      set: { position: "liability" },
    };
    const config = file("book.json", JSON.stringify({ portfolio: ["bonds.csv", own], groupBy: "source" }));
    const result = await quietly("revalue", "--config", config, ...MARKET, "--out", file("values.xlsx"));
    expect(groupsOf(result)).toEqual([
      ["bonds.csv", 996_398.78],
      ["deposits.txt", -979_633.52],
    ]);
  });

  test("share the command line's flags, and keep their own column of sources", async () => {
    const more = file("more.csv", "Source,Amount,rate_pct,maturity\nledger,1000000,3,2Y");
    const flags = ["--portfolio", bonds, "--portfolio", more, "--set", "type=bond", "--column", "notional=Amount"];
    expect(groupsOf(await quietly("revalue", ...flags, ...MARKET, "--group-by", "source"))).toEqual([
      ["bonds.csv", 996_398.78],
      ["ledger", 979_633.52],
    ]);
  });

  test("are one list in the library, where a file's flag must find its column", async () => {
    const own = { file: deposits, column: { notional: "Amount" }, ignoreColumns: ["Kind"], set: { type: "bond" } };
    expect(idsOf(await readPortfolio([bonds, own]))).toBe("bonds.csv 1,deposits.txt 1");
    await expect(readPortfolio([{ file: bonds, where: "Kind=TD" }, own])).rejects.toThrow(
      /bonds.csv has no such header/,
    );
  });

  test("are in one currency", async () => {
    const inCurrency = (name: string) =>
      file(`${name}.csv`, `type,notional,rate_pct,maturity,ccy\nbond,1,4,5Y,${name}`);
    await expect(readPortfolio([inCurrency("USD"), inCurrency("JPY")])).rejects.toThrow(
      /JPY.csv.*more than one currency/,
    );
  });

  test("may not repeat a file, or an id", async () => {
    await expect(readPortfolio([bonds, bonds])).rejects.toThrow("given twice");
    const text = "id,type,notional,rate_pct,maturity\nx,bond,1000000,4,5Y";
    const line = ["revalue", "--portfolio", file("one.csv", text), "--portfolio", file("two.csv", text), ...MARKET];
    expect(await refusalOf(...line)).toMatch(
      /two.csv, row 2, column id: the id "x" is already used in row 2 of .*one.csv/,
    );
    expect((await advised(line)).total.value).toBeCloseTo(2 * 996_398.78, 1);
  });

  test.each([
    [{ portfolio: [{ column: {} }] }, /expected each object to have a file/],
    [{ portfolio: [{ file: "bonds.csv", sigma: 1 }] }, /unknown key "sigma"/],
  ])("a config of %j is refused", async (config, message) => {
    expect(await refusalOf("revalue", "--config", file("bad.json", JSON.stringify(config)))).toMatch(message);
  });
});
