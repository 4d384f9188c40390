import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { cli } from '../cli/cli.js';
import { dataFolder, patience, startShop } from './shop.js';

test('the printed tokens operate the shop: a dry run, an approval and the metrics', async () => {
  const data = dataFolder();
  const shop = await startShop({ data });
  await vi.waitUntil(() => shop.log().includes('Ctrl-C'), patience);
  const env = Object.fromEntries([...shop.log().matchAll(/export (\w+)=(\S+)/g)].map((match) => match.slice(1)));
  const api = (token, method, path) =>
    fetch(`${env.FLUID_SCRIPT_URL}/api/${path}`, { method, headers: { authorization: `Bearer ${token}` } });
  const points = async () => (await shop.get('/customers/1')).body.loyaltyPoints;
  const grant = ['run', 'GrantPoints', '-p', 'customerIds=1', '-p', 'points=500'];

  const dry = await cli([...grant, '--dry-run'], { env });
  expect(dry).toMatchObject({ code: 0, out: 'id  before  after\n1   0       500\n' });
  expect(dry.err).toMatch(/UPDATE +customers +1/);

  const asked = await cli([...grant, '--reason', 'Late delivery'], { env });
  expect([asked.code, await points()]).toEqual([3, 0]);
  expect((await api(env.APPROVER_TOKEN, 'POST', `runs/${asked.out.trim()}/approve`)).status).toBe(200);
  expect((await cli(['logs', asked.out.trim()], { env })).code).toBe(0);
  expect(await points()).toBe(500);

  expect((await cli(['eval', '-e', '6 * 7', '--token', env.ADMIN_TOKEN], { env })).out).toBe('42\n');
  expect(await (await api(env.ADMIN_TOKEN, 'GET', 'metrics')).text()).toContain('shop_carts{status="open"} 1');
  expect(existsSync(join(data, 'fluid-script.sqlite'))).toBe(true);
});

test('production shows no token and has no eval route', async () => {
  const shop = await startShop({ profile: 'production' });

  expect((await shop.get('/fluid/api/scripts')).status).toBe(401);
  expect((await shop.post('/fluid/api/eval', { source: '1' })).status).toBe(404);
  expect(shop.log()).not.toMatch(/TOKEN|[\da-f]{48}/);
});
