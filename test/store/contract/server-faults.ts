import { expect, it, vi } from 'vitest';
import { freshDatabase, ownServer } from '../../servers/databases.js';
import { anEntry, openStore, outsider } from '../support.js';

export function serverFaults(type, lock) {
  it('fails while the server is down, and recovers with it', async () => {
    const server = await ownServer(type);
    const options = await freshDatabase(type, server.port);
    const store = await openStore(options);
    await store.write({ audit: [anEntry()] });
    await server.kill();
    await expect(store.write({ audit: [anEntry()] })).rejects.toMatchObject({ code: 'STORE_UNAVAILABLE' });
    await expect(openStore(options)).rejects.toThrow(/cannot open.*ECONNREFUSED.*Check the `store` option/);
    await server.start();
    await vi.waitFor(() => store.write({ audit: [anEntry()] }), 10_000);
    expect((await store.audit({})).items).toHaveLength(2);
  }, 90_000);

  it('gives up on a query that hangs, and replaces its connection', async () => {
    const options = await freshDatabase(type);
    const store = await openStore({ ...options, poolSize: 1 });
    const holder = (await outsider(options)).createQueryRunner();
    await holder.query('BEGIN');
    await holder.query(lock);
    await expect(store.write({ audit: [anEntry()] })).rejects.toThrow('did not answer within 5 seconds');
    expect(await store.switches()).toEqual(new Map());
    await holder.release();
  });
}
