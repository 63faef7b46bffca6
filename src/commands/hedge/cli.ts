import { hedge, type HedgeOptions, type HedgeResult } from "./hedge.js";
import type { Trade } from "../../contracts/trade.js";
import { readPortfolio } from "../../io/readers/portfolio.js";
import { csvLine } from "../../io/writers/csv.js";
import { rounded } from "../../math/rounding.js";
import { NODE } from "../../node/platform.js";
import { fixed, plusMinus } from "../../math/figure-text.js";
import { instrumentTable, riskTable } from "./tables.js";
import { tableOf, type Column } from "../../present/table.js";
import type { Args } from "../../flags/args.js";
import type { Output } from "../../flags/command.js";
import { EXAMPLE_MARKET } from "../../book/example.js";
import { engineOptionsOf, modelOptionsOf, readOptionsOf } from "../../flags/inputs.js";
import { engineText, paragraphs, textTable } from "../../present/terminal.js";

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

function hedgeCsv({ instruments }: HedgeResult): string[] {
  const rows = instruments.map((trade) => [
    ...[trade.id, trade.type, trade.side, trade.notional, rounded(100 * trade.rate, 14)],
    ...[trade.start, trade.maturity, trade.frequency, trade.dayCount, trade.notice],
    trade.notionalSchedule?.map(({ time, notional }) => `${time}:${notional}`).join("|"),
  ]);
  const header = "id,type,side,notional,rate_pct,start,maturity,frequency,day_count,notice,notional_schedule\n";
  return [header, ...rows.map(csvLine)];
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

export async function run(args: Args): Promise<Output<HedgeResult>> {
  const example = args.switch("example");
  const model = await modelOptionsOf(args, example ? EXAMPLE_MARKET : undefined);
  const greeks = args.list("greeks")?.map((name) => name.toLowerCase());
  const portfolio =
    example && !args.has("portfolio")
      ? [EXAMPLE_LOAN]
      : await readPortfolio(args.required("portfolio", "a file of loans. To try it without one, give --example"), {
          ...readOptionsOf(args),
          market: model.market,
        });
  const result = await hedge(
    {
      ...model,
      ...engineOptionsOf(args),
      portfolio,
      with: args.word("with"),
      greeks: greeks?.filter((name) => name !== "none") as HedgeOptions["greeks"],
    },
    NODE,
  );
  return { result, csv: () => hedgeCsv(result), text: () => hedgeText(result) };
}
