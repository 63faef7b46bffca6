/** Whether a book is pooled, and which of its families are. */
import type { Trade } from "../contracts/trade.js";
import type { Job } from "../engine/job.js";
import { netPaths, sharesPaths, takesSharedPaths } from "../engine/loans/eligible.js";
import { DEFAULT_PATHS } from "../engine/options.js";
import { sumOf } from "../math/sums.js";
import { CERTAIN, familyOf, Survey } from "./survey.js";

export const POOL_MODES = ["auto", "on", "off"] as const;
export type PoolMode = (typeof POOL_MODES)[number];

/** `auto` pools a tape of more loans than this. Loans that need no model give their flows sooner from far fewer. */
const AUTO_LOANS = { all: 10_000, certainFlows: 200 };
/** A smaller family is valued in full, which costs little more than its representatives would. */
const SMALLEST_FAMILY = { auto: 500, on: 100 };

/**
 * A loan is valued in full if it exceeds both this multiple of the mean loan and this share of all the loans, since its
 * pooling error would show in the total.
 */
const LARGE = { means: 4, share: 1 / 300 };

/**
 * With fewer paths than this, each loan on shared paths takes only one of their 16 nets, and a sample of loans on all
 * the nets gives its error.
 */
const FEWEST_ON_ALL_NETS = 4096;

export class Census {
  private certain = 0;
  private readonly surveys = new Map<string, Survey>();

  /**
   * `paths` is undefined unless the user gave it. Giving it with `--calibration market` promises that no loan's value
   * depends on the rest of the book, so `auto` then does not pool.
   */
  constructor(
    readonly mode: PoolMode,
    private readonly job: Job,
    private readonly paths: number | undefined,
  ) {}

  add(trade: Trade): void {
    const name = familyOf(trade, this.job);
    if (name === undefined) return;
    if (name === CERTAIN) return void this.certain++;
    if (!this.surveys.has(name)) this.surveys.set(name, new Survey(takesSharedPaths(trade)));
    this.surveys.get(name)!.add(trade);
  }

  isShared = (survey: Survey): boolean => survey.takesSharedPaths && sharesPaths(this.job);

  /**
   * The paths that each loan on shared paths takes, if the book has any. By default they halve each time that the
   * number of such loans quadruples.
   */
  get loanPaths(): number | undefined {
    const count = this.countOf(this.isShared);
    if (count === 0) return undefined;
    return netPaths(
      this.paths ?? Math.min(DEFAULT_PATHS, Math.max(256, 2 ** 18 / 2 ** Math.ceil(Math.log2(count) / 2))),
    );
  }

  /** The number of loans that could take shared paths. */
  get followers(): number {
    return this.countOf((survey) => survey.takesSharedPaths);
  }

  /** The number of loans in families that are large enough to pool, and are not on shared paths. */
  get unpooled(): number {
    return this.countOf((survey) => !this.isShared(survey) && survey.count >= SMALLEST_FAMILY.auto);
  }

  private get pools(): boolean {
    const { mode, job } = this;
    const count = this.certain + this.countOf((survey) => !this.isShared(survey));
    const isPromised = job.model.calibrationTenor !== undefined && this.paths !== undefined;
    return mode === "on" ? count > 0 : mode === "auto" && count > AUTO_LOANS.all && !isPromised;
  }

  /** Whether the loans that need no model go through the pool's tasks. */
  get takesCertain(): boolean {
    return (
      this.pools || (this.mode === "auto" && this.certain > (this.job.flows ? AUTO_LOANS.certainFlows : AUTO_LOANS.all))
    );
  }

  /** The families that take representatives, sorted by name. */
  get families(): [name: string, survey: Survey][] {
    const { pools, loanPaths } = this;
    const isTaken = (survey: Survey): boolean =>
      this.isShared(survey)
        ? loanPaths! < FEWEST_ON_ALL_NETS
        : pools && survey.count >= SMALLEST_FAMILY[this.mode === "on" ? "on" : "auto"];
    return [...this.surveys].filter(([, survey]) => isTaken(survey)).sort(([a], [b]) => (a < b ? -1 : 1));
  }

  /** The most that a pooled loan may have outstanding. */
  get largest(): number {
    const notional = sumOf([...this.surveys.values()].map((survey) => (this.isShared(survey) ? 0 : survey.notional)));
    return notional * Math.max(LARGE.share, LARGE.means / this.countOf((survey) => !this.isShared(survey))) || Infinity;
  }

  /** The number of loans that could be pooled, but whose families are not among `names`. */
  countOutside(names: ReadonlySet<string | undefined>): number {
    return this.countOf((survey, name) => !names.has(name) && !this.isShared(survey));
  }

  private countOf(chosen: (survey: Survey, name: string) => boolean): number {
    return sumOf([...this.surveys].map(([name, survey]) => (chosen(survey, name) ? survey.count : 0)));
  }
}
