import type { TradeResult } from "./revalue-results.js";

/** Counts the trades that deserve one warning, and keeps the worst. */
export class Remarks {
  private readonly seen = new Map<string, { count: number; id: string; size: number }>();

  note({ id, matured, calibrationMissBp }: TradeResult): void {
    if (matured) this.add("matured", id, 0);
    if (calibrationMissBp) this.add("missed", id, calibrationMissBp);
  }

  get warnings(): string[] {
    return [...this.seen].map(([kind, { count, id, size }]) => {
      const trades =
        count === 1 ? `1 trade (${id})` : `${count} trades (${kind === "missed" ? "most" : "first"}: ${id})`;
      return kind === "matured"
        ? `${trades} matured, and ${count === 1 ? "is" : "are"} worth nothing`
        : `the model cannot meet every quote for ${trades}: the closest fit misses by up to ${size.toFixed(2)} bp of volatility, and ratepath calibrate lists the misses`;
    });
  }

  private add(kind: string, id: string, size: number): void {
    const seen = this.seen.get(kind) ?? { count: 0, id, size };
    this.seen.set(kind, size > seen.size ? { count: seen.count + 1, id, size } : { ...seen, count: seen.count + 1 });
  }
}
