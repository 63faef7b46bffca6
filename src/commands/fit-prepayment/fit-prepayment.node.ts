/** Under Node, the rule to test may be named by its model file. */
import { InputError } from "../../errors.js";
import { MODEL_REFERENCE, readModelFile } from "../../io/readers/model-file.js";
import * as portable from "./fit-prepayment.js";
import type { FitPrepaymentOptions } from "./options.js";

export async function fitPrepayment(options: FitPrepaymentOptions): ReturnType<typeof portable.fitPrepayment> {
  if (typeof options.rule !== "string" || !MODEL_REFERENCE.test(options.rule)) return portable.fitPrepayment(options);
  const rule = readModelFile(options.rule);
  if ("problem" in rule) throw new InputError(`--rule: ${rule.problem}`);
  return portable.fitPrepayment({ ...options, rule });
}
