/** What a formula's author may not have meant. */
import type { Expression, Formula } from "./parse.js";

const namesRate = (node: Expression): boolean =>
  node.kind === "observed" ||
  ("of" in node && namesRate(node.of)) ||
  ("left" in node && (namesRate(node.left) || namesRate(node.right)));

/** Whether a number above 1 is added to a rate, or bounds one or the coupon: `8` where `8%` was meant. */
export function lacksPercent({ root, ranges, numbers }: Formula): boolean {
  function holdsBareNumber(node: Expression): boolean {
    if (node.kind === "number") return numbers[node.place] > 1;
    if ("of" in node) return holdsBareNumber(node.of);
    if (!("left" in node)) return false;
    const terms = [node.left, node.right];
    const scales = node.kind === "mul" || node.kind === "div";
    return terms.some((term) => (!scales || namesRate(term)) && holdsBareNumber(term));
  }
  return [root, ...ranges.flat()].some(holdsBareNumber);
}

/** Whether a rate is multiplied by 100, as if the coupon were wanted in percent. Other factors may be gearing. */
export function isInPercent({ root, numbers }: Formula): boolean {
  const isHundred = (node: Expression): boolean => node.kind === "number" && numbers[node.place] === 100;
  function holdsHundredfold(node: Expression): boolean {
    if ("of" in node) return holdsHundredfold(node.of);
    if (!("left" in node)) return false;
    const terms = [node.left, node.right];
    return (node.kind === "mul" && terms.some(isHundred) && terms.some(namesRate)) || terms.some(holdsHundredfold);
  }
  return holdsHundredfold(root);
}
