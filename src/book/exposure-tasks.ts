/** Runs an exposure's tasks on this thread: gives each netting set its model, and simulates it. */
import type { Device } from "../../kernels/device.js";
import { yieldToEventLoop } from "../../kernels/event-loop.js";
import { underAssumptions } from "../contracts/assumptions.js";
import type { Contract } from "../contracts/contract.js";
import { contractsOf, type Trade } from "../contracts/trade.js";
import { isCpuBackend } from "../engine/backends.js";
import { sameFingerprint } from "../engine/fingerprint.js";
import type { LocalRunner } from "../engine/local-runner.js";
import { contextIn } from "../engine/market-model.js";
import { modelOf } from "../engine/models.js";
import { MovedMarkets, type InMarket } from "../engine/moved-markets.js";
import { pricingOf } from "../engine/simulator.js";
import type { Timeline } from "../market/dates/schedule.js";
import { timelineOf } from "../market/dates/timeline.js";
import { fewerPaths, GROUPS } from "../methods/montecarlo/path-source.js";
import { pack } from "../methods/montecarlo/plan.js";
import type { Miss } from "../models/misses.js";
import { matchingSwaptions, type MatchingSwaption } from "../models/swaptions.js";
import { gridTimes, PathGrid } from "../exposure/grid.js";
import type { Netted, NettingSet } from "../exposure/loaded-sets.js";
import { netSets } from "../exposure/netting.js";
import { eventTimes, lastPayment, merged, positionOf, type Position } from "../exposure/position.js";
import {
  profileNumbers,
  type ExposureJob,
  type ExposureOutcome,
  type ExposureTask,
  type SetOrder,
} from "../exposure/protocol.js";
import { restruck, setSwaptions } from "../exposure/set-swaptions.js";
import { notableDrift, timeWeights, weightedEstimates } from "../exposure/sums.js";
import { isSecured, lossWeights, marginCalls } from "../exposure/terms.js";
import type { PricingContext } from "../models/definition.js";

/** A Greek is a difference on common paths, so it takes a quarter of them, down to so many. */
const GREEK_PATHS = { share: 1 / 4, fewest: 4096 };

/** A set's trades in one market. With no `swaptions` of its own, its model takes the co-terminals. */
interface Book {
  readonly positions: readonly Position[];
  readonly swaptions?: readonly MatchingSwaption[];
}

/** One netting set, in today's market and in those that moves make of it. */
class SetInMarkets {
  readonly today: Book;
  private readonly contracts: readonly (readonly Contract[])[];
  private readonly life: number;
  /** The time of the last flow that anything in it depends on. */
  private readonly horizon: number;

  constructor(
    private readonly order: SetOrder,
    private readonly trades: readonly Trade[],
    private readonly base: InMarket,
    private readonly timeline: Timeline,
  ) {
    this.contracts = trades.map((trade) => contractsOf(trade, timeline));
    this.today = this.fitted(this.positionsIn(base), base);
    const { positions } = this.today;
    this.life = positions.reduce((last, one) => Math.max(last, lastPayment(one)), 0);
    this.horizon = positions
      .flatMap(({ parts }) => parts)
      .reduce((last, { note }) => Math.max(last, note?.horizon ?? 0), Math.max(this.life, 1 / 12));
  }

  /** The set under a scenario, with its swaptions chosen anew. */
  shifted(moved: InMarket, stress: ExposureJob["moves"][number]["stress"]): Book {
    const { positions, swaptions } = this.fitted(this.positionsIn(moved, stress), moved);
    return { positions: merged(positions), swaptions };
  }

  /** Under a bump it keeps its swaptions, and so its paths' dates. Undefined where the bump cannot touch it. */
  bumped(moved: InMarket, always: boolean): Book | undefined {
    const { base, today } = this;
    const swaptions = today.swaptions && restruck(today.swaptions, moved.market);
    const months = Array.from({ length: Math.ceil(12 * this.horizon) + 1 }, (_, month) => month / 12);
    const curvesOf = ({ market }: InMarket): number[] =>
      months.flatMap((time) => [market.curve.discount(time), market.discountCurve.discount(time)]);
    const volsOf = (own: InMarket, chosen: Book["swaptions"]): number[] =>
      modelOf(own.spec).inputs({ ...this.contextIn(own), swaptions: chosen });
    const movesCurve = !sameFingerprint(curvesOf(base), curvesOf(moved));
    if (!always && !movesCurve && sameFingerprint(volsOf(base, today.swaptions), volsOf(moved, swaptions)))
      return undefined;
    return { positions: merged(movesCurve ? this.positionsIn(moved) : today.positions), swaptions };
  }

  /** Fits the set's model and lays out its simulation. `miss` is how far that model lies from its quotes. */
  modelled({ positions, swaptions }: Book, within: InMarket): NettingSet & { readonly miss?: Miss } {
    const { terms, times } = this.order;
    const { market, spec } = within;
    const context = { ...this.contextIn(within), swaptions };
    const calls = marginCalls(terms, times, this.timeline);
    const expiries =
      spec.sigma === undefined ? matchingSwaptions({ ...context, spec: undefined }).map(({ swap }) => swap.time) : [];
    const stops = gridTimes([...times, ...calls, ...positions.flatMap(eventTimes), ...expiries]);
    const { paths, miss } = modelOf(spec).fit({ ...context, stops });
    return {
      positions,
      times,
      calls,
      grid: new PathGrid(paths!, market, this.horizon, stops),
      miss: swaptions && miss,
      threshold: isSecured(terms) ? (terms.threshold ?? 0) : Infinity,
      minimumTransfer: terms.minimumTransfer ?? 0,
      shared: [lossWeights(terms, times), timeWeights(times, this.life)],
    };
  }

  private contextIn(within: InMarket): PricingContext {
    return contextIn(within, Math.max(this.life, 1 / 12));
  }

  private positionsIn({ market, spec }: InMarket, stress?: Parameters<typeof underAssumptions>[1]): Position[] {
    return this.contracts.map((contracts, i) =>
      positionOf(
        contracts.map((contract) => underAssumptions(contract, stress)),
        this.trades[i].notional,
        market,
        spec,
      ),
    );
  }

  private fitted(positions: readonly Position[], { market, spec }: InMarket): Book {
    const swaptions = spec.sigma === undefined ? setSwaptions(positions, market) : [];
    return { positions, swaptions: swaptions.length > 0 ? swaptions : undefined };
  }
}

/** `cpu` runs the inductions where the job's back end is not a CPU's. */
export async function runSets(
  job: ExposureJob,
  task: ExposureTask,
  runner: LocalRunner,
  cpu: LocalRunner,
): Promise<ExposureOutcome> {
  const { backend } = job.settings;
  const source = await runner.source(backend);
  const inductions: Device = isCpuBackend(backend) ? source.device : (await cpu.source("wasm")).device;
  const net = (sets: readonly NettingSet[], paths: number, quantile?: number): Promise<Netted[]> =>
    sets.length === 0
      ? Promise.resolve([])
      : netSets(sets, { source, cpu: inductions, pricing: { ...pricingOf(job.settings), paths } }, quantile);
  async function each<From, To>(items: readonly From[], make: (item: From) => To): Promise<To[]> {
    const made: To[] = [];
    for (const item of items) {
      await yieldToEventLoop(runner.signal);
      made.push(make(item));
    }
    return made;
  }

  const markets = new MovedMarkets(job);
  const base = markets.at(0);
  let taken = 0;
  const sets = await each(task.sets, (order) => {
    taken += order.count;
    return new SetInMarkets(order, task.trades.slice(taken - order.count, taken), base, timelineOf(job.market));
  });
  const { paths } = job.settings;
  const numbers: ArrayLike<number>[] = [];
  if (task.moves.length === 0) {
    const modelled = await each(sets, (set) => set.modelled(set.today, base));
    for (const [i, { trades, ...netted }] of (await net(modelled, paths, job.exposure.quantile)).entries()) {
      const own = trades.map(({ value, parts, drifts }) => ({ value, parts, drift: notableDrift(drifts) }));
      for (const part of profileNumbers({ ...netted, miss: modelled[i].miss ?? { vol: 0, value: 0 }, trades: own }))
        numbers.push(part);
    }
  }
  for (const index of task.moves) {
    const { smooth: isBump, from, stress } = job.moves[index];
    const moved = markets.at(index);
    const modelled = await each(sets, (set) => {
      const book = isBump ? set.bumped(moved, from === undefined) : set.shifted(moved, stress);
      return book && set.modelled(book, moved);
    });
    const own = isBump ? fewerPaths(paths, GREEK_PATHS) : paths;
    const netted = (
      await net(
        modelled.filter((set) => set !== undefined),
        own,
      )
    ).values();
    for (const set of modelled)
      numbers.push(
        set ? weightedEstimates(netted.next().value!.epe, set.shared[0]) : new Float64Array(GROUPS).fill(NaN),
      );
  }
  return { valued: [], problems: [], rows: pack(numbers).data };
}
