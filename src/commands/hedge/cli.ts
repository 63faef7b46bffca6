import { EXAMPLE_BANK } from "../../book/example.js";
import { RUN_OPTIONS } from "../../book/options.js";
import { STRESS_OPTIONS } from "../../book/supervisor.js";
import { bookOf, bookProgress, marketsOf, shockSizesOf } from "../../flags/book.js";
import { poolText } from "../../present/tables.js";
import type { Trade } from "../../contracts/trade.js";
import type { Args } from "../../flags/args.js";
import type { Command, Output } from "../../flags/command.js";
import { exampleFlag, PRICING_HEADINGS } from "../../flags/flags.js";
import { tradesOf } from "../../flags/inputs.js";
import { readPortfolio } from "../../io/readers/book.js";
import type { PartOptions } from "../../io/readers/portfolio.js";
import { portfolioTable } from "../../io/writers/portfolio.js";
import { fixed, plusMinus } from "../../math/figure-text.js";
import { NODE } from "../../node/platform.js";
import { tableOf, type Column } from "../../present/table.js";
import { modelAndEngine, paragraphs, textTable, warn } from "../../present/terminal.js";
import { hedge, type BookHedgeResult, type HedgeResult } from "./hedge.js";
import { HEDGE_OPTIONS, HEDGE_TERMS, USING_TERMS, type BookHedgeOptions } from "./options.js";
import { instrumentTable, ladderTable, removedLines, riskTable } from "./tables.js";

/** Our own illustration. */
const EXAMPLE_LOAN: Trade = {
  id: "bullet",
  type: "mortgage",
  notional: 1e6,
  rate: 0.04,
  maturity: "10Y",
  frequency: "annual",
  prepayment: "logistic:3:17:-2.5:2",
};
/** The dates that a table shows; the JSON has them all. */
const SHOWN = 32;

const COLUMNS = [
  "id",
  "type",
  "side",
  "notional",
  "rate",
  "start",
  "maturity",
  "frequency",
  "dayCount",
  "notice",
  "notionalSchedule",
] as const;

const bookHedgeText = (result: BookHedgeResult): string =>
  paragraphs(
    instrumentTable(result),
    ...(result.currencies ?? [result]).flatMap((own) => [riskTable(own), ladderTable(own)]),
    `Taken off: ${
      removedLines(result)
        .map((line) => line.join(" "))
        .join(", ") || "nothing"
    }.\n` + `The trades are worth ${fixed(result.cost)}, and dealing costs about ${fixed(result.dealingCost)}.`,
    result.pool && poolText(result.pool),
    modelAndEngine(result),
  );

function hedgeText(result: HedgeResult): string {
  const { profile, valueErrors } = result;
  const stride = profile.length <= SHOWN ? 1 : 12 * Math.ceil(profile.length / SHOWN / 12);
  const dates = profile.map((point, i) => ({ ...point, ...valueErrors[i] })).filter((_, i) => i % stride === 0);
  type Line = (typeof dates)[number];
  const figureAndError = (title: string, figure: keyof Line, error: keyof Line): Column<Line>[] => [
    [title, (line) => fixed(line[figure], 0)],
    ["±", (line) => fixed(line[error], 0)],
  ];
  const year: Column<Line> = ["year", ({ time }) => fixed(time)];
  const notionals: Column<Line>[] = [
    year,
    ...figureAndError("mean", "meanNotional", "standardError"),
    ["swap", ({ swapNotional }) => fixed(swapNotional, 0)],
    ...figureAndError("linear residual", "linearResidual", "linearResidualError"),
    ...figureAndError("residual", "residual", "residualError"),
  ];
  const errors = [
    year,
    ...figureAndError("unhedged", "unhedged", "unhedgedError"),
    ...figureAndError("linear hedge", "linear", "linearError"),
    ...figureAndError("this hedge", "hedged", "hedgedError"),
  ];
  return paragraphs(
    instrumentTable(result),
    `Notionals:\n${textTable(tableOf(dates, notionals, 0))}`,
    `Error in value:\n${textTable(tableOf(dates, errors, 0))}`,
    riskTable(result),
    `Cost ${plusMinus(result.cost, result.costError)}, of which swaptions ${plusMinus(result.swaptionCost, result.swaptionCostError)}.\n` +
      `Residual notional ${plusMinus(result.residual, result.residualError)}, against ${plusMinus(result.linearResidual, result.linearResidualError)} under the linear hedge.`,
    `${result.with} hedge, ${modelAndEngine(result)}`,
  );
}

async function inputsOf(args: Args): Promise<Partial<BookHedgeOptions>> {
  const file = args.text("using");
  if (file === undefined) {
    const { market, markets } = await marketsOf(args);
    return { market, markets, portfolio: await tradesOf(args, market, [EXAMPLE_LOAN]) };
  }
  const book = await bookOf(args, EXAMPLE_BANK);
  const reading: PartOptions = { market: book.market, warn, mayLackRate: true, severalCurrencies: !!book.markets };
  const using = await readPortfolio(file, reading);
  return {
    ...book,
    using,
    shockSizes: shockSizesOf(args),
    ...bookProgress(),
  };
}

async function run(args: Args): Promise<Output<HedgeResult | BookHedgeResult>> {
  const options = args.options(HEDGE_OPTIONS);
  const greeks = options.greeks?.filter((name: string) => name !== "none");
  const result = await hedge({ ...options, ...(await inputsOf(args)), greeks } as BookHedgeOptions, NODE);
  return {
    result,
    table: () => portfolioTable(result.instruments, COLUMNS),
    text: () => ("target" in result ? bookHedgeText(result) : hedgeText(result)),
  };
}

export const command: Command<HedgeResult | BookHedgeResult> = {
  summary: "Hedge a whole book with given instruments, or each prepayable loan by itself",
  examples: [
    ["--example --with diagonal", "Hedge a ten-year bullet mortgage"],
    ["--portfolio loans.csv --curve curve.csv --vols vols.csv --out hedge.csv", "Write the hedge as a portfolio"],
    ["--portfolio bank.csv --curve curve.csv --vols vols.csv --using swaps.csv", "Hedge the whole book in lots"],
  ],
  options: {
    Hedge: { ...HEDGE_TERMS, ...exampleFlag("a built-in illustrative loan and market") },
    "The whole book": { ...USING_TERMS, ...STRESS_OPTIONS, ...RUN_OPTIONS },
    ...PRICING_HEADINGS,
  },
  run,
  report: () => import("./report.js"),
};
