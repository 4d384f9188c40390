import { join } from 'node:path';
import { vi } from 'vitest';
import { Engine } from '../../../lib/engine.js';
import { StoreError } from '../../../lib/common/errors.js';
import { bootNoting } from '../../module/support.js';
import { tempFolder } from '../../support/app.js';

export const ADA = { name: 'ada', roles: ['script-admin'] };

/** A user library and a store that outlast the apps which `start` boots on them. */
export function site(files = {}) {
  const folder = tempFolder(files);
  const storeOption = { type: 'better-sqlite3', database: join(tempFolder(), 'store.sqlite') };
  const seen: any[] = [];

  async function start(settings: any = {}) {
    const options = { userLibrary: folder, store: storeOption, ...settings.options };
    const booted = await bootNoting({ ...settings, options }, seen);
    const { edits, store } = booted.app.get(Engine) as any;
    const revisions = async (name) => (await store.revisions(name, {})).items.reverse();
    return {
      ...booted,
      edits,
      revisions,
      history: async (name) => (await revisions(name)).map(({ author, source }) => [author, source]),
      audit: async () => (await store.audit({})).items.reverse(),
      /** Returns the way to bring it back. */
      breakStore() {
        const write = vi.spyOn(store, 'write').mockRejectedValue(new StoreError('The store is down.'));
        return () => write.mockRestore();
      },
    };
  }

  return { folder, seen, start };
}
