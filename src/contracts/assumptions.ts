/** A contract under other assumptions than its trade's. */
import { ignoresRates, type Contract, type Policy, type Rule } from "./contract.js";
import { netOfMovers, withdrawn } from "./decrements.js";

export interface Assumptions {
  /** Multiplies each speed that does not react to rates, as a supervisor's scenarios do. */
  readonly speed?: number;
  /** Multipliers of the yearly rates of refinancing, moving house and default. No rate goes above 100%. */
  readonly refinancing?: number;
  readonly turnover?: number;
  readonly defaults?: number;
  /** Multiplies the share of a term deposit that is withdrawn. */
  readonly withdrawal?: number;
  /** Added to the trade's own discount spread and mortgage spread. */
  readonly spread?: number;
  readonly mortgageSpread?: number;
}

const times = (factor: number, rate: number): number => Math.min(1, factor * rate);

function fasterRule(rule: Rule, factor: number): Rule {
  if (rule.kind === "constant") return { ...rule, cpr: times(factor, rule.cpr) };
  if (rule.kind === "step") return { ...rule, max: times(factor, rule.max) };
  const base = times(factor, rule.base);
  return { ...rule, base, range: times(factor, rule.base + rule.range) - base };
}

function policyUnder(policy: Policy, { speed = 1, refinancing = 1, mortgageSpread = 0 }: Assumptions): Policy {
  if (policy.kind !== "behavioural") return policy;
  const [factor, added] = ignoresRates(policy.rule) ? [speed * refinancing, 0] : [refinancing, mortgageSpread];
  if (factor === 1 && added === 0) return policy;
  const rule = factor === 1 ? policy.rule : fasterRule(policy.rule, factor);
  return { ...policy, rule, mortgageSpread: policy.mortgageSpread + added };
}

/** The contract under `assumed`. If that changes nothing, `given` itself is returned. */
export function underAssumptions(given: Contract, assumed: Assumptions | undefined): Contract {
  if (!assumed) return given;
  const { rights, movers, defaults, makeWhole } = given;
  const { speed = 1, turnover = 1, mortgageSpread = 0 } = assumed;
  let contract = assumed.spread ? { ...given, spread: given.spread + assumed.spread } : given;
  if (given.withdrawal && (assumed.withdrawal ?? 1) !== 1)
    contract = withdrawn(contract, { ...given.withdrawal, share: times(assumed.withdrawal!, given.withdrawal.share) });
  const policy = rights && policyUnder(rights.policy, assumed);
  if (policy !== rights?.policy) contract = { ...contract, rights: { ...rights!, policy: policy! } };
  if (makeWhole && mortgageSpread) contract = { ...contract, makeWhole: { spread: makeWhole.spread + mortgageSpread } };
  if (defaults && (assumed.defaults ?? 1) !== 1) {
    // What has defaulted already stays so.
    const rates = defaults.rates.map((rate) => (rate === 1 ? 1 : times(assumed.defaults!, rate)));
    contract = { ...contract, defaults: { ...defaults, rates } };
  }
  const [factor, added] = movers?.lockin ? [turnover, mortgageSpread] : [speed * turnover, 0];
  if (!movers || (factor === 1 && added === 0)) return contract;
  const faster = {
    ...movers,
    turnover: movers.turnover.map((rate) => times(factor, rate)),
    mortgageSpread: movers.mortgageSpread + added,
  };
  return movers.scheduled ? netOfMovers(contract, faster) : { ...contract, movers: faster };
}
