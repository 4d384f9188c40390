export function unique<T>(items: Iterable<T>): T[] {
  return [...new Set(items)];
}

/** Keeps the first item of each key. */
export function uniqueBy<T>(items: readonly T[], keyOf: (item: T) => unknown): T[] {
  const seen = new Set<unknown>();
  return items.filter((item) => !seen.has(keyOf(item)) && seen.add(keyOf(item)));
}

/** Lists each item under every one of its keys. */
export function indexBy<K, T>(items: Iterable<T>, keysOf: (item: T) => K[]): Map<K, T[]> {
  const index = new Map<K, T[]>();
  for (const item of items) {
    for (const key of keysOf(item)) getOrAdd(index, key, () => []).push(item);
  }
  return index;
}

/** The value under `key`, which is made and kept the first time. */
export function getOrAdd<K, V>(map: Map<K, V> | WeakMap<K & object, V>, key: K, make: () => V): V {
  const values = map as Map<K, V>;
  if (!values.has(key)) values.set(key, make());
  return values.get(key)!;
}

export function quoteAll(names: Iterable<string>): string {
  return [...names].map((name) => `"${name}"`).join(', ');
}
