/** `--column`, `--set` and `--ignore-columns`, and the columns that they settle. */
import fc from "fast-check";
import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import { readCapVols, readCurve, readFixings, readHistory, readPortfolio, readVols } from "../../../src/index.js";
import { scratchFiles, withoutSources, workbook } from "../../support/files.js";
import { quietly } from "../../support/in-process.js";

const save = scratchFiles();

/** The trade of a bond's row, with more columns. */
async function bondWith(titles: string, cells: string, options = {}) {
  const warnings: string[] = [];
  const file = save(`id,type,notional,rate_pct,maturity,${titles}\na,bond,100,4,10Y,${cells}`);
  const [trade] = await readPortfolio(file, { ...options, warn: (warning) => warnings.push(warning) });
  return { ...trade, warnings };
}

describe("a column that is not read", () => {
  test.each([
    ["First Par Call", "5Y", "first_call"],
    ["Dir.", "1", "position"],
    ["We", "Sold", "position"],
    ["Mths Seas. (age)", "12", "age"],
    ["Assumed Speed", "8", "cpr_pct"],
    ["Assumption", "150 PSA", "prepayment"],
    ["Margin", "50", "float_spread_bp"],
    ["Spread over SOFR", "50", "float_spread_bp"],
    ["Pays", "Quarterly", "frequency"],
    ["Basis", "ACT/360", "day_count"],
    ["Stichtag", "2021-03-04", "OUR_COLUMN"],
  ])("%s holding %s stops the run, until it is set aside", async (title, cell, ours) => {
    await expect(bondWith(title, cell)).rejects.toThrow(new RegExp(`--column '?${ours}=.*--ignore-columns`));
    expect((await bondWith(title, cell, { ignoreColumns: [title] })).warnings).toEqual([]);
  });

  test("only warns if it describes the trade, or is empty", async () => {
    const { warnings } = await bondWith(
      "Branch,Borrower Age,Trade Date,Long Name,Margin,Ccy",
      "Leeds,45,2021-03-04,x,,USD",
    );
    expect(warnings).toEqual([expect.stringMatching(/left unread: "Branch",.*"Long Name"$/)]);
  });

  test("stops the run where its first term is far down the file", async () => {
    const rows = Array.from({ length: 2100 }, (_, i) => `bond,100,4,10Y,${i === 2099 ? "5Y" : ""}`);
    await expect(readPortfolio(save(["type,notional,rate_pct,maturity,Par Call", ...rows].join("\n")))).rejects.toThrow(
      "Par Call",
    );
  });

  test("a second currency, or payments made on an original term, stop it too", async () => {
    await expect(
      readPortfolio(save("type,notional,rate_pct,maturity,Ccy\nbond,1,4,5Y,USD\nbond,1,4,5Y,EUR")),
    ).rejects.toThrow("Ccy");
    await expect(readPortfolio(save("type,upb,rate_pct,term_months,Payments Made\nloan,1,4,360,12"))).rejects.toThrow(
      "age=",
    );
  });
});

test("two columns that claim one meaning are refused, unless they agree or a flag chooses", async () => {
  await expect(bondWith("Balance", "80")).rejects.toThrow("--column notional=notional or --column notional=Balance");
  expect((await bondWith("Balance", "100.0")).notional).toBe(100);
  expect((await bondWith("Balance", "80", { column: { notional: "Balance" } })).notional).toBe(80);
});

test("a bare 12 or 1 is settled by the header, by the other rows or by a flag, and otherwise refused", async () => {
  const frequency = async (title, cell, options?) => (await bondWith(title, cell, options)).frequency;
  await expect(frequency("Frequency", "12")).rejects.toThrow("months or payments a year");
  expect(await frequency("Frequency", "2")).toBe("semiannual");
  expect(await frequency("Payments per year", "12")).toBe("monthly");
  expect(await frequency("Pay Freq (M)", "12")).toBe("annual");
  expect(await frequency("Months between payments", "1")).toBe("monthly");
  expect(await frequency("Frequency", "1", { column: ["frequency_months=Frequency"] })).toBe("monthly");
});

describe("in a run of several files", () => {
  const curve = () => [
    "--curve",
    save("Pillar,Px\n1Y,4\n10Y,4", "curve.csv"),
    "--column",
    "rate_pct=Px",
    "--set",
    "instrument=zero",
  ];
  const book = () => ["--portfolio", save("Saldo,Zins,Ende\n100,5,1Y\n200,5,1Y", "book.csv"), "--sigma", "0.01"];
  const mapped = [
    "--column",
    "notional=Saldo",
    "--column",
    "rate_pct=Zins",
    "--column",
    "maturity=Ende",
    "--set",
    "type=bond",
  ];
  const revalue = (...flags: string[]) => quietly("revalue", ...curve(), ...book(), ...mapped, ...flags);

  test("each flag finds its input, and rows without ids are numbered", async () => {
    const { trades } = await revalue();
    expect(trades.map(({ id }) => id)).toEqual(["1", "2"]);
    expect(trades[1].value).toBeCloseTo(210 * Math.exp(-0.04), 9);
  });

  test("a prefix settles which input is meant", async () => {
    await expect(revalue("--set", "day_count=act/360")).rejects.toThrow("--set curve.day_count=act/360");
    expect((await revalue("--set", "curve.compounding=annual")).trades[0].value).toBeCloseTo(105 / 1.04, 9);
  });

  test.each([
    ["--column", "price=Kurs", "no such header"],
    ["--column", "colour=Saldo", "no input of this run has a column colour"],
    ["--ignore-columns", "Filiale", "no such header"],
    ["--set", "vols.tenor=5Y", "this run reads no --vols"],
    ["--sheet", "SOFR", "has no sheets"],
    ["--set", "type", "our column, = and a value"],
  ])("%s %s is an error", (flag, value, message) => expect(revalue(flag, value)).rejects.toThrow(message));

  test("one workbook serves several inputs, by its sheets' names or by prefixes", async () => {
    const quotes = (rate) => [
      ["instrument", "tenor", "rate_pct"],
      ["zero", "1Y", rate],
    ];
    const file = save(workbook({ OIS: quotes(3), Curve: quotes(4) }), "market.xlsx");
    const { points, discountCurve } = await quietly(
      "curve",
      "--curve",
      file,
      "--discount-curve",
      file,
      "--sheet",
      "discount-curve.OIS",
    );
    expect([points[0].zero, discountCurve[0].zero]).toEqual([expect.closeTo(0.04, 12), expect.closeTo(0.03, 12)]);
  });
});

/** A cell is text, a number or an ISO date. */
const LAYOUTS = [
  [
    readCurve,
    [
      ["Type", "Maturity Date", "Bid", "Ask"],
      ["Swap", "2030-01-17", 4.25, 4.35],
    ],
    [{ instrument: "swap", tenor: "2030-01-17", rate: 0.043 }],
  ],
  [
    readCurve,
    [
      ["Date", "DF"],
      ["2026-01-15", 0.9612],
      ["2027-01-15", 0.92],
    ],
    [{ tenor: "2026-01-15", discount: 0.9612 }, { discount: 0.92 }],
  ],
  [
    readCurve,
    [
      ["Ticker", "Last Price", "Convexity (bp)"],
      ["SFRH5 Comdty", 95.75, 0.25],
    ],
    [{ tenor: "SFRH5", rate: 0.0425, convexity: 0.000025 }],
  ],
  [
    readVols,
    [
      ["Expiry", "Tenor", "ATM-50", "ATM"],
      ["1Y", "5Y", 101.5, 100],
    ],
    [{ offset: -0.005, normalVol: 0.01015 }, { offset: 0 }],
  ],
  [
    readCapVols,
    [
      ["normal_vol_bp", "ATM", 2.5],
      ["1Yr", 70.5, 75],
    ],
    [{ maturity: "1Y", normalVol: 0.00705 }, { strike: 0.025 }],
  ],
  [
    readFixings,
    [
      ["Effective Date", "Rate Type", "Rate (%)"],
      ["2025-01-14", "SOFR", 4.28],
    ],
    [{ date: "2025-01-14", rate: 0.0428 }],
  ],
  [
    readHistory,
    [
      ["DATE", "DGS3MO", "DGS10"],
      ["2025-01-14", 4.35, 4.78],
    ],
    { dates: ["2025-01-14"], tenors: ["3M", "10Y"], rates: [[0.0435, 0.0478]] },
  ],
  [
    readHistory,
    [
      ["Date", 0.25, 10],
      ["2025-01-14", 4.35, 4.78],
    ],
    { tenors: ["3M", "10Y"], rates: [[0.0435, 0.0478]] },
  ],
  [
    readHistory,
    [
      ["As Of", "Series", "Value"],
      ["2025-01-14", "SR_2Y", 2.31],
      ["2025-01-14", "SR_3M", 2.5],
    ],
    { tenors: ["3M", "2Y"], rates: [[0.025, 0.0231]] },
  ],
  [
    readPortfolio,
    [
      ["Name", "Security Type", "L/S", "Par", "Coupon", "Maturity", "Next Call Date", "Call Price", "Px"],
      ["Société", "Bond", "Short", 1500.5, 4.5, "2035-03-15", "2028-03-15", 101.5, "99-16+"],
    ],
    [
      {
        id: "Société",
        type: "callable-bond",
        notional: -1500.5,
        rate: 0.045,
        firstCall: "2028-03-15",
        penalty: 0.015,
        price: 0.99515625,
      },
    ],
  ],
] as const;

const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
const DATES = [
  (y, m, d) => `${y}-${m}-${d}`,
  (y, m, d) => `${y}${m}${d}`,
  (y, m, d) => `${d}.${m}.${y}`,
  (y, m, d) => `${d}/${m}/${y}`,
  (y, m, d) => `${+m}/${d}/${y.slice(2)}`,
  (y, m, d) => `${d}-${MONTHS[m - 1]}-${y.slice(2)}`,
  (y, m, d) => `${MONTHS[m - 1]} ${d}, ${y}`,
];

test("the desks' layouts read alike with any separator, decimal mark, encoding and date spelling", () =>
  fc.assert(
    fc.asyncProperty(
      fc.constantFrom(...LAYOUTS),
      fc.constantFrom(",", ";", "\t", "|"),
      fc.constantFrom(".", ","),
      fc.constantFrom("utf8", "utf16", "windows-1252"),
      fc.constantFrom(...DATES),
      fc.constantFrom("", "Desk export\r\n\r\n"),
      async ([read, rows, expected], separator, mark, encoding, spell, title) => {
        const written = (cell) => {
          const text =
            typeof cell === "number"
              ? String(cell).replace(".", mark)
              : cell.replace(/^(\d{4})-(\d\d)-(\d\d)$/, (_, y, m, d) => spell(y, m, d));
          return text.includes(separator) ? `"${text}"` : text;
        };
        const text = title + rows.map((row) => row.map(written).join(separator)).join("\r\n");
        expect(withoutSources(await read(save(iconv.encode(text, encoding))))).toMatchObject(expected);
      },
    ),
    { seed: 16, numRuns: 300 },
  ));
