// The client of rest.bench.mjs, in a process of its own. Each message asks for a number of requests.
import assert from 'node:assert/strict';
import { Agent, request } from 'node:http';
import { json } from 'node:stream/consumers';

const agent = new Agent({ keepAlive: true });

function post(url, headers, body) {
  return new Promise((resolve, reject) =>
    request(url, { method: 'POST', agent, headers }, resolve).on('error', reject).end(body),
  );
}

process.on('message', async ({ url, headers, body, expected, count, clients }) => {
  async function client() {
    while (count-- > 0) {
      const response = await post(url, headers, body);
      assert.deepEqual([response.statusCode, (await json(response)).result], [200, expected]);
    }
  }
  await Promise.all(Array.from({ length: clients }, client));
  process.send('done');
});

process.on('disconnect', () => agent.destroy());
