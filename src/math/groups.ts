/** The items under each key, in order of first appearance: `Map.groupBy`, which Node 20 lacks. */
export function groupsOf<T, Key>(items: readonly T[], keyOf: (item: T) => Key): Map<Key, T[]> {
  const groups = new Map<Key, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

/** Items grouped by a number, in ascending order of it. */
export const ascendingGroups = <T>(items: readonly T[], keyOf: (item: T) => number): T[][] =>
  [...groupsOf(items, keyOf)].sort(([a], [b]) => a - b).map(([, group]) => group);
