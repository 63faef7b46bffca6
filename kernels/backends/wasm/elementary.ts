import type { Lowerings } from "../../trace.js";
import { Float, Int, polynomial } from "../../values.js";

const asInt = ({ recorder, node }: Float): Int => new Int(recorder, recorder.apply("asInt", "u32", [node]));
const asFloat = ({ recorder, node }: Int): Float => new Float(recorder, recorder.apply("asFloat", "f32", [node]));

/** Adding 1.5 · 2²³ rounds to a whole number, which lands in the low bits; 127 is the exponent's bias. */
const ROUNDER = 12582912 + 127;
const ROOT_HALF_BITS = 0x3f3504f3;

/** WebAssembly has no exp or log. These least-squares polynomials are good to about 2e-7. */
export const ELEMENTARY: Lowerings = {
  // e^x = 2ⁿ · 2^f, with n whole and |f| ≤ ½. The clamp keeps clear of subnormals, which are slow.
  exp(x) {
    const power = x.mul(Math.LOG2E).clamp(-100, 126);
    const rounded = power.add(ROUNDER);
    const f = power.sub(rounded.sub(ROUNDER));
    const fraction = polynomial(f, [1, 0.693146973, 0.240222932, 0.0555079441, 0.00966907767, 0.00132368246]);
    return fraction.mul(asFloat(asInt(rounded).shl(23)));
  },
  // x = 2ⁿ · m, with √½ ≤ m < √2, and ln m is odd in s = (m − 1)/(m + 1).
  log(x) {
    const bits = asInt(x).add(0x3f800000 - ROOT_HALF_BITS);
    const m = asFloat(bits.and(0x007fffff).add(ROOT_HALF_BITS));
    const s = m.sub(1).div(m.add(1));
    const whole = bits.shr(23).toFloat().sub(127).mul(Math.LN2);
    return whole.add(polynomial(s.mul(s), [2.00000016, 0.666550101, 0.411769595]).mul(s));
  },
};
