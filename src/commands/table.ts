/** Every command's name, help and flags. */
import type { Flags } from "../flags/args.js";
import type { Command } from "../flags/command.js";
import { ENGINE_FLAGS, FILE_FLAGS, MARKET_FLAGS, MODEL_FLAGS } from "../flags/flags.js";

const PRICING = { Market: MARKET_FLAGS, Model: MODEL_FLAGS, Engine: ENGINE_FLAGS, "Reading files": FILE_FLAGS };
const { backend, seed, sampler } = ENGINE_FLAGS;
const SIMULATED = { describe: "mc, the only one here" };

const SCHEDULE_FLAGS: Flags = {
  frequency: { describe: "annual, semiannual, quarterly or monthly" },
  amortisation: { describe: "bullet (default), annuity, linear or savings" },
};

export const COMMANDS: readonly Command[] = [
  {
    name: "revalue",
    summary: "Value a book of trades, with a standard error on every number",
    examples: [
      ["--example", "Value the built-in example book"],
      ["--portfolio portfolio.csv --curve curve.csv --vols vols.csv --greeks delta,vega", "Your book, with risk"],
    ],
    flags: {
      Book: {
        portfolio: { kind: "file", describe: "The trades: id, type, notional, rate_pct, maturity and more" },
        example: { kind: "switch", describe: "Use the built-in illustrative book and market where no file is given" },
        "group-by": { describe: "Give totals by this column of the portfolio" },
        "upper-bound": { kind: "switch", describe: "Bracket each exercise right with a dual bound" },
        "average-life": { kind: "switch", describe: "Give mortgages an average life, as pass-throughs always have" },
        tolerance: { describe: "Add paths until each standard error is below this many bp of notional" },
        pool: { describe: "auto (default: above 10,000 loans), on or off: interpolate loans on a grid" },
        checkpoint: { describe: "A folder that lets a stopped run go on" },
        cluster: { describe: "redis://host:port, where ratepath worker processes listen" },
        "cluster-wait": { describe: "The seconds that Redis, or every worker, may be away; 20 by default" },
      },
      Risk: {
        greeks: { describe: "Any of delta, gamma and vega, with commas between them" },
        buckets: {
          kind: "switch",
          describe: "On by default; --no-buckets gives the parallel Greeks alone, far sooner",
        },
        scenarios: { kind: "file", describe: "A file (scenario, tenor, shift_bp, vol_shift_bp), or irrbb" },
        currency: { describe: "USD, EUR or GBP: the sizes of the irrbb shocks" },
        "shock-bp": { describe: "Your own sizes for irrbb: PARALLEL,SHORT,LONG" },
        history: { kind: "file", describe: "Daily par rates, for historical value at risk and expected shortfall" },
        confidence: { describe: "For --history; 0.99 by default" },
        "horizon-days": { describe: "The days that one historical move spans; 1 by default" },
        window: { describe: "How many of the latest moves to use; 250 by default" },
      },
      ...PRICING,
    },
    load: () => import("./revalue/cli.js"),
  },
  {
    name: "fair-rate",
    summary: "Find the contract rate that prices a loan at par",
    examples: [
      ["--curve curve.csv --vols vols.csv --term 30Y --amortisation annuity --prepayment optimal", "One loan"],
      ["--curve curve.csv --sigma 0.01 --term 10Y,20Y,30Y --spread-bp 0,100 --prepayment optimal", "A rate sheet"],
    ],
    flags: {
      Loan: {
        term: { describe: "The loan's term; several, with commas, make a rate sheet" },
        "fixed-period": { describe: "When the rate resets; by default the term" },
        ...SCHEDULE_FLAGS,
        prepayment: {
          describe: "none (default), optimal, partial:20, cpr:6, psa:150, step:MAX or logistic:A1:A2:A3:A4",
        },
        "first-call": { describe: "The first time at which it can be prepaid" },
        "penalty-pct": { describe: "Paid on the amount prepaid" },
        "spread-bp": { describe: "The credit spread; several, with commas, make a rate sheet" },
        "spread-in": { describe: "discounting (default), or strike: added to the rate only, as in Jabłecki's paper" },
        "mortgage-spread-bp": { describe: "The market mortgage rate less the swap rate, for a behavioural rule" },
        "commission-pct": { describe: "What the lender receives at the start" },
        "observed-rate-pct": { describe: "The rate that the lender charges: gives its margin" },
      },
      "Loan, on a lattice only": {
        reconsideration: { describe: "It can be prepaid in full during this long before its rate resets" },
        "last-call": { describe: "The last time at which it can be prepaid" },
        "fixed-penalty-pct": { describe: "Paid on prepaying in full, as a share of the first principal" },
        "tax-pct": { describe: "The rate at which the borrower deducts interest and penalties" },
        "reset-cap-pct": { describe: "The rate resets after every fixed period, and rises by at most this" },
        "reset-floor-pct": { describe: "Likewise, and falls by at most this" },
        "bandwidth-pct": { describe: "The rate follows the market once the two are this far apart" },
        "bandwidth-sides": { describe: "2 (default), or 1: every fall is passed on" },
        bounds: { kind: "switch", describe: "Give the bounds on a partially callable loan's rate" },
        boundary: { kind: "switch", describe: "Give the prepayment boundary" },
        "rate-volatility": { kind: "switch", describe: "Give the fair rate's standard deviation after one payment" },
        "allowance-parts": { describe: "The parts in which a yearly allowance is spent" },
        "balance-intervals": { describe: "The intervals on which a partly prepaid balance is followed" },
      },
      ...PRICING,
    },
    blocking: true,
    load: () => import("./fair-rate/cli.js"),
  },
  {
    name: "calibrate",
    summary: "Fit a model to quoted swaptions, and show each miss",
    examples: [
      ["--curve curve.csv --vols vols.csv --maturity 20Y --model cheyette", "The 20-year smiles"],
      ["--curve curve.csv --vols vols.csv --portfolio portfolio.csv", "Each trade's own fit"],
    ],
    flags: {
      Trades: {
        portfolio: { kind: "file", describe: "Show each trade's own fit, as revalue makes it" },
        id: { describe: "Only this trade of the portfolio; it may be repeated" },
      },
      Swaptions: {
        maturity: { describe: "Their common final date" },
        constant: {
          kind: "switch",
          describe: "Fit every constant parameter of hull-white or cir++ that no flag gives",
        },
        swaptions: { describe: "Likewise, to these in place of the co-terminals: 1Yx10Y,3Yx7Y,5Yx5Y" },
        start: { describe: "The first expiry; one period by default" },
        "rate-pct": { describe: "Their strike; at the money by default" },
        compare: { kind: "switch", describe: "Fit every form of lattice volatility under bdt and ho-lee, and compare" },
        ...SCHEDULE_FLAGS,
      },
      Market: MARKET_FLAGS,
      Model: MODEL_FLAGS,
      "Reading files": FILE_FLAGS,
    },
    blocking: true,
    idle: ENGINE_FLAGS,
    load: () => import("./calibrate/cli.js"),
  },
  {
    name: "hedge",
    summary: "Build a static hedge of swaps and swaptions for prepayable loans",
    examples: [
      ["--example --with diagonal", "Hedge a ten-year bullet mortgage"],
      ["--portfolio loans.csv --curve curve.csv --vols vols.csv --out hedge.csv", "Write the hedge as a portfolio"],
    ],
    flags: {
      Hedge: {
        portfolio: { kind: "file", describe: "The loans, pass-throughs and amortising swaps to hedge" },
        example: { kind: "switch", describe: "Use a built-in illustrative loan and market where no file is given" },
        with: { describe: "swaps, single, diagonal (default), triangle, gamma or average" },
        greeks: { describe: "Before and after: any of delta, gamma and vega (all by default), or none" },
      },
      ...PRICING,
    },
    load: () => import("./hedge/cli.js"),
  },
  {
    name: "fit-prepayment",
    summary: "Fit prepayment rules to loan records",
    examples: [
      ["--example", "Fit synthetic records"],
      ["--loans loans.csv --out fit.json", "Write a model that a portfolio's prepayment column can name"],
    ],
    flags: {
      Rates: {
        loans: {
          kind: "file",
          describe: "loan_id, period, starting_balance, prepaid_amount, incentive_pct or rate_pct",
        },
        bins: { kind: "file", describe: "Rates that are binned already: incentive_pct, cpr_pct, optional weight" },
        example: { kind: "switch", describe: "Use synthetic records where no file is given" },
        "bin-count": { describe: "56 by default" },
        "range-pct": { describe: "LOW,HIGH: the incentives that the bins cover; -1.5,4 by default" },
        weighting: { describe: "count (default) or balance: what a record weighs in its bin" },
        "hold-out-pct": { describe: "The loans on which a fit to the others is tested; 20 by default" },
      },
      "Records with rate_pct": {
        history: { kind: "file", describe: "Market rates by date, which the incentive is measured against" },
        tenor: { describe: "Of the market rate; 10Y by default" },
        "mortgage-spread-bp": { describe: "The market mortgage rate less the history's rate" },
        "lag-months": { describe: "How long before a record its market rate is taken; 0 by default" },
      },
      "Reading files": FILE_FLAGS,
    },
    idle: ENGINE_FLAGS,
    load: () => import("./fit-prepayment/cli.js"),
  },
  {
    name: "synthetic-loans",
    summary: "Write made-up loan records that follow a known rule",
    examples: [["--prepayment logistic:3:17:-2.5:2 --out loans.csv", "Records for fit-prepayment"]],
    flags: {
      Records: {
        prepayment: { describe: "cpr:6, step:MAX:THRESHOLD or logistic:A1:A2:A3:A4" },
        count: { describe: "The loans in each month; 10000 by default" },
        months: { describe: "74 by default" },
        seed,
      },
    },
    load: () => import("./synthetic-loans/cli.js"),
  },
  {
    name: "breakeven",
    summary: "Imply co-terminal smiles from a history of curves",
    examples: [["--history history.csv --maturity 20Y --out vols.csv", "A vols file for a market with no quotes"]],
    flags: {
      History: {
        history: { kind: "file", describe: "Daily par rates: date, then a column for each tenor" },
        maturity: { describe: "The swaptions' common final date, in whole years; 20Y by default" },
        windows: { describe: "How many rolling windows each expiry is hedged over; 128 by default" },
      },
      Engine: { backend },
      "Reading files": FILE_FLAGS,
    },
    idle: ENGINE_FLAGS,
    load: () => import("./breakeven/cli.js"),
  },
  {
    name: "delta-hedge",
    summary: "Simulate the profit and loss of delta-hedging a swaption",
    examples: [["--vol-bp 70 --rehedges 52,250 --hedge-vol-bp 50,70,90", "By frequency and by hedging volatility"]],
    flags: {
      Swaption: {
        expiry: { describe: "1Y by default" },
        "offset-bp": { describe: "The strike less the forward; 0 by default" },
        "vol-bp": {
          describe: "The normal volatility at which it is sold, and with which the rate moves; 70 by default",
        },
        "hedge-vol-bp": { describe: "The volatilities that the delta is taken at, with commas between them" },
        rehedges: { describe: "How often the hedge is set before expiry; 12,52,250 by default" },
      },
      Engine: { backend, seed, paths: { describe: "16384 by default" } },
    },
    idle: { threads: ENGINE_FLAGS.threads },
    load: () => import("./delta-hedge/cli.js"),
  },
  {
    name: "converge",
    summary: "Measure error and time against paths, steps, basis, sampler and back end",
    examples: [["--portfolio portfolio.csv --curve curve.csv --sigma 0.01", "Every study, on the book's total"]],
    flags: {
      Study: {
        portfolio: { kind: "file", describe: "The trades; a few are enough" },
        example: {
          kind: "switch",
          describe: "Use the built-in illustrative Bermudan and market where no file is given",
        },
        studies: { describe: "Any of paths, steps, degree, control-variates and backend; all by default" },
        repeats: { describe: "The seeds that each run is repeated under; 8 by default" },
        backends: { describe: "Those that the backend study compares; wasm, reference and --backend by default" },
      },
      ...PRICING,
      Engine: {
        method: SIMULATED,
        backend,
        seed,
        threads: ENGINE_FLAGS.threads,
        paths: { describe: "Of the other studies; the paths study runs from 1024 to four times this" },
      },
    },
    load: () => import("./converge/cli.js"),
  },
  {
    name: "curve",
    summary: "Build the curve from its quotes",
    examples: [["--curve curve.csv", "Discount factors, zero rates and forwards"]],
    flags: { Market: MARKET_FLAGS, "Reading files": FILE_FLAGS },
    idle: { ...MODEL_FLAGS, ...ENGINE_FLAGS },
    load: () => import("./curve/cli.js"),
  },
  {
    name: "simulate",
    summary: "Write paths of the short rate and the deflator",
    examples: [["--curve curve.csv --sigma 0.01 --horizon 10Y --paths 1000 --out paths.csv", "Monthly paths"]],
    flags: {
      Paths: {
        horizon: { describe: "How far to simulate" },
        maturity: { describe: "The final date of the swaptions that are fitted; a year past the horizon by default" },
        paths: { describe: "128 by default" },
      },
      ...PRICING,
      Engine: { method: SIMULATED, backend, seed, sampler, threads: ENGINE_FLAGS.threads },
    },
    load: () => import("./simulate/cli.js"),
  },
  {
    name: "init",
    summary: "Write template input files that run as they are",
    examples: [["--dir my-book", "A portfolio, a curve, volatilities and scenarios to edit"]],
    flags: { Files: { dir: { describe: "Where to write them; the current folder by default" } } },
    load: () => import("./init/cli.js"),
  },
  {
    name: "worker",
    summary: "Value tasks for runs of revalue --cluster, until stopped",
    examples: [["--cluster redis://localhost:6379", "Lend this machine's cores and GPU"]],
    flags: {
      Worker: {
        cluster: { describe: "redis://host:port, or rediss:// for TLS. RATEPATH_REDIS_PASSWORD may hold the password" },
        backend: { describe: "The only back end to run; by default wasm, reference, and webgpu on a real GPU" },
        threads: { describe: "For wasm and reference; all the cores by default" },
      },
    },
    load: () => import("./worker/cli.js"),
  },
  {
    name: "devices",
    summary: "List the back ends, and why any cannot run",
    examples: [
      ["", "See what this machine has"],
      ["--check", "Prove that each back end gives the reference's values"],
    ],
    flags: {
      Check: {
        check: { kind: "switch", describe: "Hold each back end against reference, on every simulated model" },
        backend: { describe: "Check only this one" },
      },
    },
    load: () => import("./devices/cli.js"),
  },
];
