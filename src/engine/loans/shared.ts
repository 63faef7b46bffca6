/** Under one model for the whole book, loans that follow a rule are each valued in full, on paths that they share. */
import { withBuffers } from "../../../kernels/device.js";
import { followsStep } from "../../contracts/contract.js";
import { heldOf } from "../../contracts/decrements.js";
import { groupsOf } from "../../math/groups.js";
import { addScaled } from "../../math/sums.js";
import { loanMeans, type LoanFigure, type LoanMeans, type LoanPaths } from "../../methods/montecarlo/loans/dispatch.js";
import { repaidByPath } from "../../methods/montecarlo/loans/repaid-by-path.js";
import { WATCHED } from "../../methods/montecarlo/loans/roll.js";
import { Columns, horizonOf, MonthlyGrid, sharedRates } from "../../methods/montecarlo/loans/shared-rates.js";
import { PathSource, STREAMS } from "../../methods/montecarlo/path-source.js";
import { sameFingerprint } from "../fingerprint.js";
import { FlowBook, FlowWriter, lengthened } from "../flows/table.js";
import { isFirstOrder, type Job, type Measure } from "../job.js";
import { contextIn, marketModel } from "../market-model.js";
import { modelOf } from "../models.js";
import { LoanMarkets } from "./markets.js";
import type { Expected, Loan, LoanMethod } from "./method.js";
import { flowsIn, meansWanted, slopesIn, stepWidthIn } from "./on-paths.js";
import { sumsOf } from "./valuer.js";
import { View } from "./view.js";

/** One of the 16 independent sets of paths. */
export interface Net {
  readonly group: number;
  readonly paths: number;
}

/** The paths that are stored at a time: few enough for a CPU's cache, or enough to fill a GPU. */
const BLOCK = { cpu: 256, gpu: 2048 };
/** The most grids that are cached. */
const KEPT_GRIDS = 128;

export class SharedPaths {
  readonly markets: LoanMarkets;
  private readonly grids = new Map<string, MonthlyGrid>();
  /** The measures that cannot reach the loans: they move volatilities that the model is not fitted to. */
  readonly idle: ReadonlySet<number>;
  /** Whether the job asks for adjoints, and some of its Greeks are bumped all the same. Vegas are. */
  readonly bumps: boolean;

  constructor(
    private readonly job: Job,
    private readonly source: () => Promise<PathSource>,
  ) {
    const { moves, settings } = job;
    this.markets = new LoanMarkets(
      job,
      (terms) => !!settings.greeksBy && isFirstOrder(job, terms) && !!moves[terms[0][0]].quotes,
    );
    this.bumps = !!settings.greeksBy && this.markets.revalued.some((m) => isFirstOrder(job, job.measures[m]));
    const inputsAt = (move: number): number[] => modelOf(job.model).inputs(contextIn(this.markets.at(move)));
    const isIdle = ([move]: Measure[number]): boolean =>
      !!moves[move].vol && sameFingerprint(inputsAt(move), inputsAt(0));
    this.idle = new Set(this.markets.revalued.filter((m) => job.measures[m].every(isIdle)));
  }

  method(net: Net): LoanMethod {
    return async (all, view, wanted) => {
      const found = new Array<Expected>(all.length);
      for (const [horizon, places] of groupsOf([...all.keys()], (i) => horizonOf(all[i].contract))) {
        const loans = places.map((i) => all[i]);
        const meansOf = async (figure: LoanFigure): Promise<LoanMeans[]> =>
          loanMeans(await this.pathsFor(loans, horizon, view, net, figure === "slopes"), loans, figure);
        const softens = loans.some(({ contract }) => followsStep(contract));
        const { means, slopes } = await meansWanted(wanted, meansOf, softens);
        loans.forEach((loan, i) => {
          found[places[i]] = {
            value: means[i].value,
            flows: wanted.flows ? flowsIn(loan, means[i]) : undefined,
            slopes: slopes && { ...slopesIn(loan, slopes[i], view), refit: slopes[i].tallies[WATCHED.offsets.own] },
          };
        });
      }
      return found;
    };
  }

  /**
   * Adds what the loans repay on each path to the book's `byPath`. All loans take net 0 for this, so that the
   * percentiles of their sum are true ones.
   */
  async addRepaid(all: readonly Loan[], book: FlowBook): Promise<void> {
    const { moves, rangePaths: paths } = this.job.flows!;
    if (!paths) return;
    const writer = new FlowWriter(this.job.flows!);
    for (const [m, move] of moves.entries()) {
      const view = this.markets.at(move);
      for (const [horizon, own] of groupsOf(all, ({ contract }) => horizonOf(contract))) {
        const loans = view.loans(own);
        await repaidByPath(
          await this.pathsFor(loans, horizon, view, { group: 0, paths }, false),
          loans,
          loans.map(({ trade, contract }) => ({
            sum: sumsOf(book, trade)[m],
            notional: trade.notional * heldOf(contract).ofPrincipal,
          })),
          (time) => writer.bucketOf(time),
          (sum, bucket, firstPath, amounts) => {
            sum.byPath = lengthened(sum.byPath, (bucket + 1) * (paths + 1));
            addScaled(sum.byPath.subarray(bucket * (paths + 1) + firstPath).subarray(0, amounts.length), amounts, 1);
          },
        );
      }
    }
  }

  private async pathsFor(
    loans: readonly Loan[],
    horizon: number,
    view: View,
    net: Net,
    forSlopes: boolean,
  ): Promise<LoanPaths<Loan>> {
    const { job, markets } = this;
    const source = await this.source();
    const { device } = source;
    const columns = new Columns(
      loans.map(({ contract }) => contract),
      horizon,
    );
    const views = { shared: view, ...(forSlopes && { moved: markets.at(job.measures[markets.linear[0]][0][0]) }) };
    const roomy = device.queue && device.capacity >= BLOCK.gpu * columns.slots;
    const points = Math.min(net.paths, BLOCK[roomy ? "gpu" : "cpu"]);
    const { sampler, seed } = job.settings;
    return {
      device,
      rates: sharedRates(forSlopes),
      paths: net.paths,
      stepWidth: stepWidthIn(markets.today, forSlopes || !!view.move.smooth),
      tableOf: view.tableOf,
      numbersOf: ({ contract }) => columns.numbersOf(contract),
      eachBlock: (work) =>
        withBuffers(async (keep) => {
          const fields = Object.fromEntries(
            Object.keys(views).map((name) => [name, keep(device.field(columns.slots, points))]),
          );
          for (let firstPoint = 0; firstPoint < net.paths; firstPoint += points) {
            for (const [name, own] of Object.entries(views)) {
              const grid = this.gridOf(own, horizon);
              const block = { firstGroup: net.group, groups: 1, firstPoint, points };
              const normals = await source.normals({ ...block, ...grid.draw, sampler, seed, stream: STREAMS.pricing });
              await grid.store(device, columns, normals, fields[name], points);
            }
            await work(fields, firstPoint, points);
          }
        }),
    };
  }

  private gridOf(view: View, horizon: number): MonthlyGrid {
    const key = `${this.job.moves.indexOf(view.move)} ${horizon}`;
    if (this.grids.size >= KEPT_GRIDS && !this.grids.has(key)) this.grids.clear();
    if (!this.grids.has(key))
      this.grids.set(key, new MonthlyGrid(marketModel(view).paths!, view.market.curve, horizon));
    return this.grids.get(key)!;
  }
}
