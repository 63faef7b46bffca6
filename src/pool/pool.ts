import type { Trade } from "../contracts/trade.js";
import { buildMarket } from "../market/market.js";
import { addScaled, exactly, summarise, type Estimate } from "../methods/montecarlo/estimate.js";
import type { Job, Runner, Valued } from "../engine/job.js";
import { Families, type Family, type Placement } from "./grid.js";
import { valueAll, type ValuedTrades } from "../engine/run-tasks.js";

export const POOL_MODES = ["auto", "on", "off"] as const;
export type PoolMode = (typeof POOL_MODES)[number];

/** `auto` pools a tape of more loans than this, and in it the families that have this many. */
const [AUTO_LOANS, AUTO_FAMILY] = [10_000, 1_000];
const SAMPLE = 100;

export interface PoolReport {
  readonly loans: number;
  readonly representatives: number;
  /** The loans that were also valued in full, and how far the two values lay apart, in basis points of notional. */
  readonly sampled: number;
  readonly rmsErrorBp: number;
  readonly maxErrorBp: number;
}

interface Node {
  readonly valued: Valued;
  /** Its value less its scheduled flows'. */
  readonly option: Estimate;
}

/** Values a tape's prepayable loans on a grid of representatives, each when some loan first needs it. */
export class Pool {
  private readonly families: Families;
  /** Null where the node has no loan. */
  private readonly nodes = new Map<Family, Map<number, Node | null>>();
  private readonly sample: { trade: Trade; value: number }[] = [];
  private eligible = 0;
  private pooled = 0;

  constructor(
    private readonly job: Job,
    private readonly mode: Exclude<PoolMode, "off">,
  ) {
    this.families = new Families(job.market, buildMarket({ ...job.market, vols: undefined, capVols: undefined }));
  }

  /** Every trade must be counted before any is valued. */
  count(trade: Trade): void {
    const family = this.families.of(trade);
    family?.add(trade);
    if (family) this.eligible++;
  }

  get active(): boolean {
    return this.eligible > (this.mode === "on" ? 0 : AUTO_LOANS);
  }

  async value(runner: Runner, trades: readonly Trade[]): Promise<ValuedTrades> {
    const wanted: { known: Map<number, Node | null>; node: number; trade: Trade }[] = [];
    const places = trades.map((trade) => {
      const family = this.families.of(trade);
      const placement = family && (this.mode === "on" || family.count >= AUTO_FAMILY) ? family.place(trade) : undefined;
      if (!family || !placement) return undefined;
      const known = this.nodes.get(family) ?? new Map<number, Node | null>();
      this.nodes.set(family, known);
      for (const node of placement.nodes) {
        if (known.has(node)) continue;
        known.set(node, null);
        const representative = family.representative(node);
        if (representative) wanted.push({ known, node, trade: representative });
      }
      return { placement, known };
    });
    (
      await valueAll(
        runner,
        this.job,
        wanted.map(({ trade }) => trade),
      )
    ).forEach((valued, i) => {
      wanted[i].known.set(wanted[i].node, { valued, option: valued.value.map((value) => value - valued.scheduled) });
    });

    const interpolated = places.map((place, i) => place && this.interpolate(trades[i], place.placement, place.known));
    const inFull = await valueAll(
      runner,
      this.job,
      trades.filter((_, i) => !interpolated[i]),
    );
    let next = 0;
    return { trades, valued: interpolated.map((valued) => valued ?? inFull[next++]) };
  }

  /** Values the sample in full. Undefined if no loan was pooled. */
  async check(runner: Runner): Promise<PoolReport | undefined> {
    if (this.pooled === 0) return undefined;
    const job = { ...this.job, moves: [{}], measures: [], upperBound: false };
    const full = await valueAll(
      runner,
      job,
      this.sample.map(({ trade }) => trade),
    );
    const errors = full.map(({ value }, i) => 1e4 * Math.abs(summarise(value).value - this.sample[i].value));
    return {
      loans: this.pooled,
      representatives: [...this.nodes.values()].reduce((sum, known) => sum + known.size, 0),
      sampled: errors.length,
      rmsErrorBp: Math.hypot(...errors) / Math.sqrt(errors.length),
      maxErrorBp: Math.max(...errors),
    };
  }

  private interpolate(
    trade: Trade,
    { scheduled, accrued, nodes, weights }: Placement,
    known: Map<number, Node | null>,
  ): Valued | undefined {
    const value = exactly(scheduled);
    const measures = this.job.measures.map((): Estimate | null => null);
    let gap: Estimate | undefined;
    let nearest: Valued | undefined;
    let years = 0;
    for (let i = 0, heaviest = -Infinity; i < nodes.length; i++) {
      const node = known.get(nodes[i]);
      if (!node) return undefined;
      const [weight, { valued }] = [weights[i], node];
      addScaled(value, node.option, weight);
      valued.measures.forEach((measure, m) => measure && addScaled((measures[m] ??= exactly(0)), measure, weight));
      if (valued.gap) addScaled((gap ??= exactly(0)), valued.gap, weight);
      years += weight * (valued.life?.value ?? 0);
      if (weight > heaviest) [heaviest, nearest] = [weight, valued];
    }
    if (this.pooled++ % Math.ceil(this.eligible / SAMPLE) === 0)
      this.sample.push({ trade, value: summarise(value).value });
    const { method, paths, miss, missValue, life } = nearest!;
    return {
      value,
      measures,
      method,
      paths,
      miss,
      missValue,
      scheduled,
      accrued,
      position: -1,
      life: life && { ...life, value: years },
      gap: gap?.map((size) => Math.max(0, size)),
    };
  }
}
