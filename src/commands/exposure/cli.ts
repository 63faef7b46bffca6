import { marketsOf, scenariosOf } from "../../flags/book.js";
import { EXAMPLE_BOOK } from "../../book/example.js";
import { COLLATERAL_OPTIONS } from "../../exposure/terms.js";
import type { Args } from "../../flags/args.js";
import type { Command, Output } from "../../flags/command.js";
import { exampleFlag, PRICING_HEADINGS } from "../../flags/flags.js";
import { readFlag, tradesOf } from "../../flags/inputs.js";
import { readNettingSets } from "../../io/readers/netting-sets.js";
import { recordTable } from "../../io/writers/table.js";
import { fixed, percent } from "../../math/figure-text.js";
import { NODE } from "../../node/platform.js";
import { largestOf } from "../../present/page/blocks.js";
import { modelAndEngine, paragraphs, warn } from "../../present/terminal.js";
import { exposure, type ExposureResult } from "./exposure.js";
import { BOTH_CREDITS, CVA_RISK_OPTIONS, EXPOSURE_OPTIONS, PROFILE_OPTIONS } from "./options.js";
import { profileTable, riskTable, scenarioTable, setTable, tradeTable } from "./tables.js";
import { PLACE_OPTIONS } from "../../book/options.js";

/** The dates and trades that the terminal shows. The JSON has them all. */
const SHOWN = { dates: 16, trades: 12 };

function exposureText(result: ExposureResult): string {
  const { nettingSets, quantile, total } = result;
  const [{ profile }] = nettingSets;
  const stride = Math.ceil(profile.length / SHOWN.dates);
  const trades = nettingSets.flatMap((set) => set.trades);
  return paragraphs(
    setTable(result),
    riskTable(result),
    scenarioTable(result),
    total && `In all, in ${result.currency}: a CVA of ${fixed(total.cva, 0)}, and a DVA of ${fixed(total.dva, 0)}.`,
    nettingSets.length === 1 && profileTable(profile.filter((_, k) => k % stride === 0)),
    tradeTable(largestOf(trades, SHOWN.trades, ({ meanEpe }) => meanEpe)),
    `EPE and ENE are discounted, and PFE is the ${percent(quantile, 1)} quantile. --out, --json or --report gives every date and trade.`,
    modelAndEngine(result),
  );
}

async function run(args: Args): Promise<Output<ExposureResult>> {
  const options = args.options(EXPOSURE_OPTIONS);
  const { market, markets } = await marketsOf(args);
  const portfolio = await tradesOf(args, market, EXAMPLE_BOOK);
  const nettingSets = await readFlag(args, "netting-sets", readNettingSets);
  const result = await exposure(
    { ...options, ...(await scenariosOf(args)), market, markets, portfolio, nettingSets, onNotice: warn },
    NODE,
  );
  const rows = result.nettingSets.flatMap(({ name, currency, profile }) =>
    profile.map((point) => ({ nettingSet: name, ...point, ...(currency && { currency }) })),
  );
  return { result, table: () => recordTable("profile", rows), text: () => exposureText(result) };
}

export const command: Command<ExposureResult> = {
  summary: "Simulate each netting set's exposure through time, with its CVA and DVA",
  examples: [
    ["--example --hazard-pct 2", "The profile of a built-in book"],
    [
      "--portfolio portfolio.csv --curve curve.csv --vols vols.csv --threshold 50000 --margin-period 2W",
      "With collateral",
    ],
  ],
  options: {
    Exposure: { ...PROFILE_OPTIONS, ...exampleFlag("a built-in illustrative book and market") },
    Risk: CVA_RISK_OPTIONS,
    Tasks: PLACE_OPTIONS,
    Credit: BOTH_CREDITS,
    Collateral: COLLATERAL_OPTIONS,
    ...PRICING_HEADINGS,
  },
  run,
  report: () => import("./report.js"),
};
