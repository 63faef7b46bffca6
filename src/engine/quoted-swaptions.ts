import { presentValue } from "../contracts/strips.js";
import { resolveTrade } from "../contracts/trade.js";
import { InputError } from "../errors.js";
import { quotedSwap } from "../market/curves/instruments.js";
import { SAME_TIME } from "../market/dates/schedule.js";
import { formatTenor, tenorYears } from "../market/dates/tenor.js";
import { timelineOf } from "../market/dates/timeline.js";
import type { Market, MarketData } from "../market/types.js";
import { bachelierPrice } from "../market/vols/option-formulas.js";
import type { PricedSwaption } from "../methods/lattice/calibrate.js";

interface QuotedSwaption extends PricedSwaption {
  readonly expiry: string;
  readonly tenor: string;
  readonly vol: number;
}

/** The quoted swaptions that end within `years`, at the money. */
export function quotedSwaptions(data: MarketData, market: Market, years: number): QuotedSwaption[] {
  const timeline = timelineOf(data);
  const points = new Map(
    (data.vols ?? []).map((quote) => [`${tenorYears(quote.expiry)} ${tenorYears(quote.tenor)}`, quote]),
  );
  const swaptions = [...points.values()].flatMap(({ expiry, tenor }): QuotedSwaption[] => {
    const end = tenorYears(expiry) + tenorYears(tenor);
    if (end > years + SAME_TIME) return [];
    const maturity = formatTenor(end);
    const rate = quotedSwap(timeline, expiry, maturity)(market.curve, market.discountCurve);
    const terms = { id: "swaption", side: "receiver", notional: 1, start: expiry, maturity } as const;
    const { option, contract } = resolveTrade({ ...terms, type: "swaption", rate }, data, market);
    const annuity = presentValue(
      { times: contract.periods.payTimes, amounts: contract.periods.accruals },
      market.discountCurve,
    );
    const vol = market.cube!.normalVol(tenorYears(expiry), tenorYears(tenor), 0);
    const price = annuity * bachelierPrice(rate, rate, vol, option?.rights[0].time ?? 0, false);
    return option && price > 0 ? [{ option, price, expiry, tenor, vol }] : [];
  });
  if (swaptions.length > 0) return swaptions;
  throw new InputError({
    file: data.vols?.[0]?.source?.file,
    message: `a lattice is calibrated to the swaptions that end within ${formatTenor(years)}, and none with a volatility above 0 is quoted`,
  });
}
