import type { Trade } from "../../contracts/trade.js";
import type { Args } from "../../flags/args.js";
import type { Command, Output } from "../../flags/command.js";
import { exampleFlag, PRICING_HEADINGS } from "../../flags/flags.js";
import { marketOf, tradesOf } from "../../flags/inputs.js";
import { rowTable, type ResultTable } from "../../io/writers/table.js";
import { fixed, plusMinus } from "../../math/figure-text.js";
import { rounded } from "../../math/rounding.js";
import { NODE } from "../../node/platform.js";
import { tableOf, type Column } from "../../present/table.js";
import { engineText, paragraphs, textTable } from "../../present/terminal.js";
import { hedge, type HedgeResult } from "./hedge.js";
import { HEDGE_OPTIONS, HEDGE_TERMS } from "./options.js";
import { instrumentTable, riskTable } from "./tables.js";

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

function hedgePortfolio({ instruments }: HedgeResult): ResultTable {
  const rows = instruments.map((trade) => [
    ...[trade.id, trade.type, trade.side, trade.notional, rounded(100 * trade.rate, 14)],
    ...[trade.start, trade.maturity, trade.frequency, trade.dayCount, trade.notice],
    trade.notionalSchedule?.map(({ time, notional }) => `${time}:${notional}`).join("|"),
  ]);
  const header = "id,type,side,notional,rate_pct,start,maturity,frequency,day_count,notice,notional_schedule";
  return { ...rowTable("portfolio", header.split(","), rows), source: instruments, whole: true };
}

function hedgeText(result: HedgeResult): string {
  const { profile, valueErrors } = result;
  const stride = profile.length <= SHOWN ? 1 : 12 * Math.ceil(profile.length / SHOWN / 12);
  const dates = profile.map((point, i) => ({ ...point, ...valueErrors[i] })).filter((_, i) => i % stride === 0);
  type Line = (typeof dates)[number];
  const money = (title: string, figure: keyof Line, error: keyof Line): Column<Line>[] => [
    [title, (line) => fixed(line[figure], 0)],
    ["±", (line) => fixed(line[error], 0)],
  ];
  const year: Column<Line> = ["year", ({ time }) => fixed(time)];
  const notionals: Column<Line>[] = [
    year,
    ...money("mean", "meanNotional", "standardError"),
    ["swap", ({ swapNotional }) => fixed(swapNotional, 0)],
    ...money("linear residual", "linearResidual", "linearResidualError"),
    ...money("residual", "residual", "residualError"),
  ];
  const errors = [
    year,
    ...money("unhedged", "unhedged", "unhedgedError"),
    ...money("linear hedge", "linear", "linearError"),
    ...money("this hedge", "hedged", "hedgedError"),
  ];
  return paragraphs(
    instrumentTable(result),
    `Notionals:\n${textTable(tableOf(dates, notionals, 0))}`,
    `Error in value:\n${textTable(tableOf(dates, errors, 0))}`,
    riskTable(result),
    `Cost ${plusMinus(result.cost, result.costError)}, of which swaptions ${plusMinus(result.swaptionCost, result.swaptionCostError)}.\n` +
      `Residual notional ${plusMinus(result.residual, result.residualError)}, against ${plusMinus(result.linearResidual, result.linearResidualError)} under the linear hedge.`,
    `${result.with} hedge, ${result.model}, ${engineText(result)}`,
  );
}

async function run(args: Args): Promise<Output<HedgeResult>> {
  const options = args.options(HEDGE_OPTIONS);
  const market = await marketOf(args);
  const portfolio = await tradesOf(args, market, [EXAMPLE_LOAN]);
  const greeks = options.greeks?.filter((name: string) => name !== "none");
  const result = await hedge({ ...options, market, portfolio, greeks }, NODE);
  return { result, table: () => hedgePortfolio(result), text: () => hedgeText(result) };
}

export const command: Command<HedgeResult> = {
  summary: "Build a static hedge of swaps and swaptions for prepayable loans",
  examples: [
    ["--example --with diagonal", "Hedge a ten-year bullet mortgage"],
    ["--portfolio loans.csv --curve curve.csv --vols vols.csv --out hedge.csv", "Write the hedge as a portfolio"],
  ],
  options: {
    Hedge: { ...HEDGE_TERMS, ...exampleFlag("a built-in illustrative loan and market") },
    ...PRICING_HEADINGS,
  },
  run,
  report: () => import("./report.js"),
};
