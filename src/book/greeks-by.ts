/** Whether a run's deltas and vegas come by adjoint. */
import type { ModelSpec, Settings } from "../engine/job.js";
import { modelOf } from "../engine/models.js";
import type { Platform } from "../engine/platform.js";
import { InputError } from "../errors.js";
import { isSlope } from "../risk/greeks.js";
import type { RevalueOptions } from "./options.js";

/**
 * Adjoints are the default wherever the model has one, unless the run resumes a checkpoint that was begun by bumping.
 */
export async function greeksSetting(
  { greeks = [], greeksBy, method, checkpoint }: RevalueOptions,
  model: ModelSpec,
  platform: Platform,
): Promise<Pick<Settings, "greeksBy">> {
  if (greeksBy === "bump" || !greeks.some(isSlope)) return {};
  const lacking = !modelOf(model).adjoint
    ? `--model ${model.name}`
    : (method === "lattice" || method === "lp") && `--method ${method}`;
  if (lacking && greeksBy) throw new InputError(`${lacking} has no adjoint: use --greeks-by bump`);
  if (lacking || (!greeksBy && checkpoint !== undefined && (await platform.begunByBumping?.(checkpoint)))) return {};
  return { greeksBy: "adjoint" };
}
