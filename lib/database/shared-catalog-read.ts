import { Catalog } from './catalog.js';
import type { Source, SqlClient } from './source.js';

const GATHER_MS = 2;

const gathering = new WeakMap<Source, { waiting: number; start(): void; catalog: Promise<Catalog> }>();

/**
 * Reading the catalog costs as much as a small transaction. So those that end at about the same time, up to
 * `maxWaiting`, share one read, which begins after the last of them has ended.
 */
export function readCatalogSoon(client: SqlClient, source: Source, maxWaiting: number): Promise<Catalog> {
  let group = gathering.get(source);
  if (!group) {
    let start!: () => void;
    const due = new Promise<void>((resolve) => (start = resolve));
    const timer = setTimeout(start, GATHER_MS);
    const catalog = due.then(() => {
      clearTimeout(timer);
      gathering.delete(source);
      return Catalog.read(client, source, []);
    });
    gathering.set(source, (group = { waiting: 0, start, catalog }));
  }
  if (++group.waiting >= maxWaiting) group.start();
  return group.catalog;
}
