import { EntitySchema } from 'typeorm';
import { expect, it, vi } from 'vitest';
import { anEntry, openStore, outsider } from '../support.js';

const FORMAT = 4;

export function opening(fresh) {
  it('migrates once when replicas boot together', async () => {
    const options = await fresh();
    const stores = await Promise.all([1, 2, 3, 4].map(() => openStore(options)));
    await Promise.all(stores.map((store) => store.write({ audit: [anEntry()] })));
    expect((await stores[0].audit({})).items).toHaveLength(4);
    expect(await (await outsider(options)).query('SELECT version FROM fluid_script_format ORDER BY version')).toEqual(
      Array.from({ length: FORMAT }, (_, index) => ({ version: index + 1 })),
    );
  });

  it("ignores what the app's options say about schemas", async () => {
    const options = await fresh();
    await (await openStore(options)).write({ audit: [anEntry()] });
    const up = vi.fn();
    const store = await openStore({
      ...options,
      entities: [new EntitySchema({ name: 'note', columns: { id: { type: Number, primary: true } } })],
      migrations: [
        class Seed1700000000000 {
          up = up;
        },
      ],
      migrationsRun: true,
      synchronize: true,
      dropSchema: true,
      cache: true,
    });
    expect((await store.audit({})).items).toHaveLength(1);
    expect(up).not.toHaveBeenCalled();
    await expect((await outsider(options)).query('SELECT * FROM note')).rejects.toThrow(/note/);
  });

  it('refuses a newer format', async () => {
    const options = await fresh();
    await openStore(options);
    await (await outsider(options)).query('INSERT INTO fluid_script_format VALUES (99, 0)');
    await expect(openStore(options)).rejects.toThrow(/has format 99.*Upgrade the package/);
  });

  it('writes what is waiting when it closes, and then refuses', async () => {
    const options = await fresh();
    const store = await openStore(options);
    await Promise.all([store.write({ audit: [anEntry()] }), store.close()]);
    await expect(store.write({ audit: [anEntry()] })).rejects.toMatchObject({ code: 'STORE_UNAVAILABLE' });
    expect((await (await openStore(options)).audit({})).items).toHaveLength(1);
  });
}
