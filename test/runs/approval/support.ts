import { Injectable } from '@nestjs/common';
import { expect, vi } from 'vitest';
import { bootHttp } from '../../support/http.js';

@Injectable()
export class Ledger {
  entries: unknown[] = [];
}

/** A script that writes `entry` to the ledger, so that a test sees whether it ran, how often and with what. */
export const script = (annotations, entry = '1') =>
  `/**\n${['@Inject Ledger ledger', ...annotations].map((line) => ` * ${line}\n`).join('')} */\nledger.entries.push(${entry});\n`;

export const REFUND = script(['@RequiresApproval', '@Param integer amount = 5'], 'amount');

export async function bootDesk({ providers = [], ...settings }: any = {}) {
  const booted = await bootHttp({ app: { 'refund.js': REFUND }, providers: [Ledger, ...providers], ...settings });
  const { call } = booted;
  const read = async (id) => (await call('admin', 'GET', `api/runs/${id}`)).body;
  const pending = ({ status, body }) => {
    expect([status, body.status], JSON.stringify(body)).toEqual([202, 'pending-approval']);
    return body;
  };
  return {
    ...booted,
    read,
    pending,
    entries: booted.app.get(Ledger).entries,
    ask: async (body = {}, name = 'refund', token = 'operator') =>
      pending(await call(token, 'POST', `api/scripts/${name}/runs`, body)),
    approve: (id, token = 'admin2') => call(token, 'POST', `api/runs/${id}/approve`),
    reaches: (id, status) =>
      vi.waitFor(
        async () => {
          const run = await read(id);
          expect(run.status).toBe(status);
          return run;
        },
        { timeout: 4000, interval: 20 },
      ),
    auditOf: async (id) =>
      (await call('admin', 'GET', 'api/audit?outcome=allowed&limit=200')).body.items
        .filter(({ runId }) => runId === id)
        .map(({ actor, action }) => `${actor} ${action}`)
        .reverse(),
  };
}
