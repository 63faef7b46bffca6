/**
 * Times two books of our own on a back end. Each grows until it takes about a second, so a slow device takes no longer
 * than a fast one.
 */
import { valueBook } from "../../book/value-book.js";
import type { Trade } from "../../contracts/trade.js";
import type { Platform } from "../../engine/platform.js";
import { timed } from "../../engine/timing.js";
import { TRIAL_MARKET } from "../../engine/trial.js";
import type { Place } from "./check.js";

export interface DeviceSpeed extends Place {
  readonly work: "bermudans" | "tape";
  /** It is a real GPU. The times of any other say nothing of one. */
  readonly hardware: boolean;
  readonly trades: number;
  /** From one thread of the host, once the kernels are compiled. */
  readonly seconds: number;
  readonly kernelSeconds: number;
}

/** A book grows by `growth` for as long as it takes under `seconds`. */
const SIZING = { growth: 4, seconds: 1.2 };

const WORK = {
  bermudans: {
    counts: { first: 1, most: 4096 },
    options: {},
    trade: (i: number): Omit<Trade, "id"> => ({
      type: "bermudan",
      side: i % 2 === 0 ? "payer" : "receiver",
      notional: 1,
      rate: 0.03 + (i % 201) / 1e4,
      start: "1Y",
      maturity: "20Y",
    }),
  },
  tape: {
    counts: { first: 16, most: 65_536 },
    options: { calibration: "market", paths: 256 },
    trade: (i: number): Omit<Trade, "id"> => ({
      type: "mortgage",
      notional: 1,
      rate: 0.03 + (i % 401) / 1e4,
      maturity: `${300 + (i % 61)}M`,
      amortisation: "annuity",
      prepayment: "logistic:4:36:-3.5:2.3+burnout:0.1",
    }),
  },
} as const;

export async function speedsOn(place: Place, hardware: boolean, platform: Platform): Promise<DeviceSpeed[]> {
  const speeds: DeviceSpeed[] = [];
  for (const work of ["bermudans", "tape"] as const) {
    const { counts, options, trade } = WORK[work];
    const engine = { backend: place.backend, gpus: place.card, threads: 1 };
    async function timeFor(trades: number): Promise<DeviceSpeed> {
      const portfolio = Array.from({ length: trades }, (_, i) => ({ id: String(i), ...trade(i) }));
      const started = performance.now();
      const { timing } = await timed(platform, () =>
        valueBook({ market: TRIAL_MARKET, sigma: 0.01, portfolio, ...options, ...engine }, platform),
      );
      const seconds = (performance.now() - started) / 1000;
      return { ...place, work, hardware, trades, seconds, kernelSeconds: timing!.kernelSeconds };
    }
    // The first run compiles.
    await timeFor(counts.first);
    let speed = await timeFor(counts.first);
    while (speed.seconds < SIZING.seconds && speed.trades < counts.most)
      speed = await timeFor(SIZING.growth * speed.trades);
    speeds.push(speed);
  }
  return speeds;
}
