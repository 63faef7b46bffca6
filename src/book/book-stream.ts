/** A book's trades, checked, as often as a run needs them. */
import { yieldToEventLoop } from "../../kernels/event-loop.js";
import { expectTrades } from "../contracts/checks/trades.js";
import type { Trade } from "../contracts/trade.js";
import type { Platform, TradeSpool } from "../engine/platform.js";
import type { RevalueOptions, TradeStream } from "./options.js";

/** The most trades that are passed on at once. */
const CHUNK = 8192;
/** A stream of more trades than this is spooled. */
const LONG = 20_000;

/** The streams that need no check, because their readers list every bad row themselves. */
export const CHECKED = new WeakSet<TradeStream>();

function checkedStream({ portfolio, market }: Pick<RevalueOptions, "portfolio" | "market">): TradeStream {
  if (typeof portfolio === "function" && CHECKED.has(portfolio)) return portfolio;
  return async function* () {
    for await (const trades of typeof portfolio === "function" ? portfolio() : [portfolio]) {
      expectTrades(trades, market);
      // These are copies, since the stream's owner may fill the same list again.
      for (let start = 0; start < trades.length; start += CHUNK) yield trades.slice(start, start + CHUNK);
    }
  };
}

export type Portfolio = RevalueOptions["portfolio"];

/** Applies `change` to each chunk of a book. A chunk that is not a list is passed on, for the checks to refuse. */
export function withTrades(portfolio: Portfolio, change: (trades: readonly Trade[]) => readonly Trade[]): Portfolio {
  const changed = (trades: readonly Trade[]): readonly Trade[] => (Array.isArray(trades) ? change(trades) : trades);
  if (typeof portfolio !== "function") return changed(portfolio);
  return async function* () {
    for await (const trades of portfolio()) {
      const part = changed(trades);
      if (part?.length !== 0) yield part;
    }
  };
}

/** Checks each trade of a book and then changes it, or drops it for undefined. The result is not checked again. */
export function restated(
  book: Pick<RevalueOptions, "portfolio" | "market">,
  change: (trade: Trade) => Trade | undefined,
): TradeStream {
  const stream = withTrades(checkedStream(book), (trades) =>
    trades.flatMap((trade) => change(trade) ?? []),
  ) as TradeStream;
  CHECKED.add(stream);
  return stream;
}

/**
 * Reading is much of a pooled run's time. So a long stream is read once, and then comes from a spool if there is room.
 */
export class BookStream {
  private readonly source: TradeStream;
  private spool: TradeSpool | undefined;
  private whole = false;
  private spoolable: boolean;

  constructor(
    options: Pick<RevalueOptions, "portfolio" | "market">,
    private readonly platform: Platform,
  ) {
    this.source = checkedStream(options);
    this.spoolable = typeof options.portfolio === "function" && platform.spool !== undefined;
  }

  readonly trades: TradeStream = () => this.read();

  close(): void {
    this.spool?.close();
    this.spool = undefined;
    this.spoolable = false;
  }

  private async *read(): AsyncGenerator<readonly Trade[]> {
    for await (const trades of this.whole && this.spool ? this.spool.read() : this.fromSource()) {
      await yieldToEventLoop(this.platform.signal);
      yield trades;
    }
  }

  private async *fromSource(): AsyncGenerator<readonly Trade[]> {
    const waiting: (readonly Trade[])[] = [];
    let count = 0;
    for await (const trades of this.source()) {
      count += trades.length;
      if (this.spoolable) waiting.push(trades);
      if (this.spoolable && count > LONG) await this.keep(waiting.splice(0));
      yield trades;
    }
    this.whole = true;
    this.spoolable = false;
  }

  private async keep(parts: readonly (readonly Trade[])[]): Promise<void> {
    try {
      this.spool ??= await this.platform.spool!();
      for (const trades of parts) this.spool.write(trades);
    } catch {
      // With no room, the stream is simply read again.
      this.close();
    }
  }
}
