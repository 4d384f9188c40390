import { buffer } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { bootHttp } from '../support/http.js';
import { cli, fakeApp } from './cli.js';

const PAY = '/** @Inject("PAID") Paid paid */ paid.push(1)';

/** A gateway before a real app. It passes each request on, and loses the answer to a POST for each of `faults`. */
async function gateway(faults: ((response) => void)[]) {
  const paid: number[] = [];
  const app = await bootHttp({ app: { 'pay.js': PAY }, providers: [{ provide: 'PAID', useValue: paid }] });
  async function pass(request, response) {
    const { method, headers } = request;
    const body = method === 'POST' ? await buffer(request) : undefined;
    const answer = await fetch(new URL(request.url, app.url), { method, headers, body });
    const text = await answer.text();
    const fault = method === 'POST' && faults.shift();
    if (fault) fault(response);
    else response.writeHead(answer.status, { 'content-type': answer.headers.get('content-type') }).end(text);
  }
  return { paid, ...(await fakeApp((request, response) => void pass(request, response))) };
}

const timeOut = (response) => response.writeHead(504).end('<h1>Gateway Timeout</h1>');
const hangUp = (response) => response.destroy();

test.each([[['run', 'pay']], [['eval', '-e', PAY]]])(
  '%j is sent again until it is answered, and runs once',
  async (args) => {
    const { url, paid, requests } = await gateway([timeOut, hangUp]);
    expect(await cli(args, { url })).toMatchObject({ code: 0, out: '1\n' });
    expect(requests.filter((request) => request.startsWith('POST'))).toHaveLength(3);
    expect(await cli(args, { url })).toMatchObject({ code: 0, out: '2\n' });
    expect(paid).toEqual([1, 1]);
  },
);

test('after the last try, it says that the request may have arrived', async () => {
  const { url, paid } = await gateway(Array(4).fill(timeOut));
  expect(await cli(['run', 'pay'], { url })).toMatchObject({
    code: 6,
    err: expect.stringContaining('may have arrived'),
  });
  expect(paid).toEqual([1]);
});

test('an app of a release that ignores the key gets the request once', async () => {
  const app = await fakeApp(({ method }, response) => (method === 'GET' ? { permissions: [] } : void hangUp(response)));
  expect(await cli(['run', 'pay'], app)).toMatchObject({ code: 6, err: expect.stringContaining('may have arrived') });
  expect(app.requests.filter((request) => request.startsWith('POST'))).toHaveLength(1);
});
