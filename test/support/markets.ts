/** Our own markets, which every clone has, and the real ones, where `../shared/data` is present. */
import { describe } from "vitest";
import { readCurve, readVols, type MarketData } from "../../src/index.js";
import { noRealData, realData } from "./needs.js";
import { INVERTED_WITH_SMILES, NEGATIVE_AT_THE_MONEY } from "./own-markets.js";

export interface TestMarket {
  readonly name: string;
  /** A curve and a cube, with no date. Empty where the market is absent. */
  readonly market: MarketData;
  readonly absent: boolean;
  /** For a dated run. */
  readonly conventions: "usd-sofr" | "eur-euribor";
  /** A rate near the money for ten years. */
  readonly rate: number;
  /** `--curve` and `--vols`. `file` is the test's `scratch()`. */
  flags(file: (name: string, text: string) => string): string[];
}

type Kind = Pick<TestMarket, "conventions" | "rate">;
const HIGH: Kind = { conventions: "usd-sofr", rate: 0.04 };
const LOW: Kind = { conventions: "eur-euribor", rate: 0.005 };

function own(name: string, market: MarketData, kind: Kind): TestMarket {
  const text = (header: string, rows: unknown[][]) => [header, ...rows].join("\n");
  const scaled = (number: number, by: number) => Number((number * by).toFixed(6));
  const curve = market.curve.map((quote) => [quote.instrument, quote.tenor, scaled(quote.rate, 100)]);
  const vols = market.vols!.map((q) => [q.expiry, q.tenor, scaled(q.offset!, 1e4), scaled(q.normalVol!, 1e4)]);
  const flags: TestMarket["flags"] = (file) => [
    ...["--curve", file(`${name}-curve.csv`, text("instrument,tenor,rate_pct", curve))],
    ...["--vols", file(`${name}-vols.csv`, text("expiry,tenor,offset_bp,normal_vol_bp", vols))],
  ];
  return { name, market, absent: false, ...kind, flags };
}

async function real(name: string, kind: Kind): Promise<TestMarket> {
  const [curve, vols] = [realData(`${name}/curve.csv`), realData(`${name}/vols.csv`)];
  const absent = noRealData();
  const market = absent ? { curve: [], vols: [] } : { curve: await readCurve(curve), vols: await readVols(vols) };
  return { name, market, absent, ...kind, flags: () => ["--curve", curve, "--vols", vols] };
}

export const OWN_SMILES = own("own-smiles", INVERTED_WITH_SMILES, HIGH);
export const OWN_NEGATIVE = own("own-negative", NEGATIVE_AT_THE_MONEY, LOW);
export const REAL_USD = await real("usd-sofr-2024-03-19", HIGH);
export const REAL_EUR = await real("eur-2016-02-05", LOW);

/** Inverted near 4%, with smiles to ±400 bp. */
export const SMILE_MARKETS = [OWN_SMILES, REAL_USD];
/** Below zero at the short end, with volatilities at the money only. */
export const NEGATIVE_MARKETS = [OWN_NEGATIVE, REAL_EUR];
export const ALL_MARKETS = [...SMILE_MARKETS, ...NEGATIVE_MARKETS];

/**
 * Declares the same tests on each market. Those on an absent one are skipped, visibly.
 *
 *     onMarkets(SMILE_MARKETS, ({ market }) => {
 *       it("a Bermudan is worth at least its best European", async () => { … });
 *     });
 */
export function onMarkets(markets: readonly TestMarket[], declare: (one: TestMarket) => void): void {
  for (const one of markets) describe.skipIf(one.absent)(`on ${one.name}`, () => declare(one));
}
