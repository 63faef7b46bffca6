import { operands, reads, type Node, type Statement } from "../../graph.js";

/**
 * The same statements, with each value that all paths share computed just before its first use. A kernel reads a whole
 * record at once, and gcc would spill every field of it. `results` are what is read after the last statement.
 */
export function delayShared(body: readonly Statement[], results: readonly Node[]): Statement[] {
  const ordered: Statement[] = [];
  const waiting = new Set<Node>();
  function need(node: Node): void {
    if (!waiting.delete(node)) return;
    operands(node).forEach(need);
    ordered.push({ kind: "let", node });
  }
  for (const statement of body) {
    if (statement.kind === "let" && !statement.node.varying) {
      waiting.add(statement.node);
      continue;
    }
    reads(statement).forEach(need);
    if (statement.kind === "scan") {
      const carried = statement.carries.map(({ next }) => next);
      ordered.push({ ...statement, body: delayShared(statement.body, carried) });
    } else ordered.push(statement);
  }
  results.forEach(need);
  return ordered;
}
