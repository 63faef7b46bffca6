import type * as Tf from "@tensorflow/tfjs";
import type { Device } from "../device.js";
import type { Op } from "../graph.js";
import { openEager } from "./eager/device.js";

export type TensorFlow = typeof Tf;
type Tensor = Tf.Tensor;

/** Runs kernels as TensorFlow.js ops, on whichever of its back ends is current. */
export function openTfjs(tf: TensorFlow): Device {
  if (tf.getBackend() === "webgl" && !tf.env().getBool("WEBGL_RENDER_FLOAT32_ENABLED")) {
    throw new Error("TensorFlow.js would compute in 16-bit floats on this WebGL device");
  }
  const less = (a: Tensor, b: Tensor): Tensor => tf.cast(tf.less(a, b), "float32");
  const ops: Partial<Record<Op, (a: Tensor, b: Tensor, c: Tensor) => Tensor>> = {
    add: tf.add,
    sub: tf.sub,
    mul: tf.mul,
    div: tf.div,
    min: tf.minimum,
    max: tf.maximum,
    neg: tf.neg,
    abs: tf.abs,
    sqrt: tf.sqrt,
    exp: tf.exp,
    log: tf.log,
    lt: less,
    ilt: less,
    select: (mask, a, b) => tf.where(tf.cast(mask, "bool"), a, b),
    iadd: tf.add,
    isub: tf.sub,
    imul: tf.mul,
    toFloat: tf.clone,
    toInt: tf.floor,
  };

  return openEager<Tensor>({
    upload: (values, rows, columns) => tf.tensor2d(values, [rows, columns]),
    apply(op, [a, b, c]) {
      const apply = ops[op];
      if (!apply) throw new Error(`the tfjs back end has no op ${op}`);
      return tf.tidy(() => apply(a, b, c));
    },
    gather: (table, index, offset) =>
      tf.tidy(() => {
        const places = tf.cast(tf.clipByValue(tf.add(index, offset), 0, table.size - 1), "int32");
        return tf.reshape(tf.gather(tf.reshape(table, [-1]), tf.reshape(places, [-1])), index.shape);
      }),
    stack: (rows, columns) =>
      tf.tidy(() => {
        const lines = rows.map(({ tensor, row }) => (tensor.shape[0] === 1 ? tensor : tf.slice(tensor, row, 1)));
        return tf.concat(lines.map((line) => tf.broadcastTo(line, [1, columns])));
      }),
    sum(tensor, rows, columns, length) {
      const sums = tf.tidy(() => tf.sum(tf.reshape(tf.broadcastTo(tensor, [rows, columns]), [-1, length]), 1));
      return sums.data().finally(() => sums.dispose());
    },
    free: (tensor) => tensor.dispose(),
    close() {},
  });
}
