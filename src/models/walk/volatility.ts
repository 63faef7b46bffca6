import { InputError } from "../../errors.js";
import { rounded } from "../../math/rounding.js";

/**
 * Kuijpers's volatility functions (eqs. 3.28, 3.33 and 3.35), in the units of his Tables 3.2 to 3.4: t is in months,
 * and the result is 100 times the volatility over one month. It is linear in the first `levels` parameters.
 */
export const VOLATILITY_FORMS = {
  constant: { names: ["sigma"], levels: 1, at: ([sigma]) => sigma },
  exp: {
    names: ["theta0", "theta1", "kappa"],
    levels: 2,
    at: ([theta0, theta1, kappa], t) => (theta0 + theta1 * t) * Math.exp(-kappa * t),
  },
  sqrt: {
    names: ["beta0", "beta1", "beta2", "theta", "alpha"],
    levels: 3,
    at: ([beta0, beta1, beta2, theta, alpha], t) => {
      const weight = 1 - 1 / (1 + alpha * t ** theta);
      return (weight * beta0) / Math.sqrt(t) + (1 - weight) * (beta1 + beta2 * t);
    },
  },
} satisfies Record<
  string,
  { names: string[]; levels: number; at: (parameters: readonly number[], months: number) => number }
>;

export type VolatilityForm = keyof typeof VOLATILITY_FORMS;

export interface VolatilityFunction {
  readonly form: VolatilityForm;
  readonly parameters: readonly number[];
}

/** The scale σ(t) √t of a factor, `years` from today. For a first factor, it is the standard deviation. */
export function factorDeviation({ form, parameters }: VolatilityFunction, years: number): number {
  const months = 12 * years;
  return months > 0 ? 0.01 * VOLATILITY_FORMS[form].at(parameters, months) * Math.sqrt(months) : 0;
}

export const isVolatilityForm = (text: string): text is VolatilityForm => Object.hasOwn(VOLATILITY_FORMS, text);

/** Reads `constant:3.876`, `exp:3.09:0.19:0.022` or `sqrt:12.58:1.012:0.39:1.59:0.017`. */
export function parseVolatility(text: string): VolatilityFunction {
  const [form, ...fields] = text.split(":").map((field) => field.trim());
  const parameters = fields.map((field) => (field === "" ? NaN : Number(field)));
  const known = isVolatilityForm(form);
  if (known && fields.length === VOLATILITY_FORMS[form].names.length) {
    if (parameters.every((value) => Number.isFinite(value) && value >= 0)) return { form, parameters };
  }
  const usage = Object.entries(VOLATILITY_FORMS)
    .filter(([name]) => !known || name === form)
    .map(([name, { names }]) => [name, ...names.map((field) => field.toUpperCase())].join(":"));
  throw new InputError(`--lattice-vol: found "${text}"; expected ${usage.join(" or ")}, with numbers of 0 or more`);
}

export function formatVolatility({ form, parameters }: VolatilityFunction): string {
  return [form, ...parameters.map((value) => rounded(value, 8))].join(":");
}
