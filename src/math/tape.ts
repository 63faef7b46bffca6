/**
 * A tape for reverse-mode differentiation on the host: first-order changes, recorded as they are worked out and swept
 * in reverse. A node stands for the change in one quantity. Each adjoint has a lane for each of several results, such
 * as a value's estimates from the groups of paths.
 */

/** A node's number. */
export type Change = number;

/** The change in what does not move. */
export const NO_CHANGE: Change = -1;

function grown<T extends Int32Array | Float64Array>(array: T, length: number): T {
  const larger = new (array.constructor as new (length: number) => T)(Math.max(length, 2 * array.length));
  larger.set(array);
  return larger;
}

export class Tape {
  private nodes = 0;
  private edges = 0;
  /** Each edge's target, then its source. */
  private ends = new Int32Array(1024);
  private partials = new Float64Array(512);
  private adjoints = new Float64Array(1024);
  private lanes = 1;
  private kept = { nodes: 0, edges: 0 };

  /** A new node: `partial` times `source`, and whatever `add` gives it before it is first used. */
  node(source: Change = NO_CHANGE, partial = 1): Change {
    return this.add(this.nodes++, source, partial);
  }

  /** Adds `partial` times `source` to `target`, and returns `target`. */
  add(target: Change, source: Change, partial: number): Change {
    if (source === NO_CHANGE || partial === 0) return target;
    const edge = this.edges++;
    if (edge === this.partials.length) {
      this.partials = grown(this.partials, 0);
      this.ends = grown(this.ends, 0);
    }
    this.ends[2 * edge] = target;
    this.ends[2 * edge + 1] = source;
    this.partials[edge] = partial;
    return target;
  }

  /** A new node: a·α + b·β. */
  sum(a: Change, alpha: number, b: Change, beta: number): Change {
    return this.add(this.node(a, alpha), b, beta);
  }

  /** What has been recorded so far outlasts every `restart`. */
  keep(): void {
    this.kept = { nodes: this.nodes, edges: this.edges };
  }

  restart(lanes: number): void {
    this.adjoints.fill(0, 0, this.nodes * this.lanes);
    ({ nodes: this.nodes, edges: this.edges } = this.kept);
    this.lanes = lanes;
  }

  /** Adds `weight` to a node's adjoint in every lane. With `byLane`, lane i's is times byLane[start + i · stride]. */
  seed(node: Change, weight: number, byLane?: Float64Array, start = 0, stride = 1): void {
    if (node === NO_CHANGE) return;
    const { lanes } = this;
    const adjoints = this.room();
    for (let lane = 0; lane < lanes; lane++)
      adjoints[node * lanes + lane] += byLane ? weight * byLane[start + lane * stride] : weight;
  }

  /** Each result's derivative by every node: by node, then lane. Valid until the next `restart`. */
  sweep(): Float64Array {
    const { ends, partials, lanes } = this;
    const adjoints = this.room();
    for (let edge = this.edges - 1; edge >= 0; edge--) {
      const target = ends[2 * edge] * lanes;
      const source = ends[2 * edge + 1] * lanes;
      const partial = partials[edge];
      for (let lane = 0; lane < lanes; lane++) adjoints[source + lane] += partial * adjoints[target + lane];
    }
    return adjoints;
  }

  private room(): Float64Array {
    const length = this.nodes * this.lanes;
    if (length > this.adjoints.length) this.adjoints = grown(this.adjoints, length);
    return this.adjoints;
  }
}
