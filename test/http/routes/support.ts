import { once } from 'node:events';
import { request } from 'node:http';
import { Readable } from 'node:stream';
import { EventSourceParserStream } from 'eventsource-parser/stream';
import { onTestFinished } from 'vitest';
import { bootHttp } from '../../support/http.js';

/** Logs, reports progress, and goes on when the test opens the gate. */
const GATED = `/** @Resource(name = "gate") any gate */
$LOG.info('first');
$LOG.info('second\\n\\nevent: end\\ndata: {}');
$RUN.progress(1, 2);
await gate.pass();
$LOG.info('third');
return 'through';`;

/** Boots with the scripts `gated` and `count`, whose runs add to `gate.count`, beside those given. */
export async function bootGated(adapter, { app = {}, options = {}, ...settings }: any = {}) {
  let open, arrive;
  const opened = new Promise((resolve) => (open = resolve));
  const reached = new Promise((resolve) => (arrive = resolve));
  const gate = { count: 0, open, reached, pass: () => (arrive(), opened) };
  const booted = await bootHttp({
    adapter,
    ...settings,
    app: { 'gated.js': GATED, 'count.js': '/** @Resource(name = "gate") any gate */ return ++gate.count;', ...app },
    options: { ...options, resources: { gate: { value: gate } } },
  });
  const run = (token, name, body?) => booted.call(token, 'POST', `api/scripts/${name}/runs`, body);
  return { ...booted, gate, run };
}

/** Not `fetch`, which answers an abort by opening a spare connection that holds up the server's close. */
export function send(url, token, method, path, headers = {}) {
  const sent = request(`${url}/api/${path}`, { method, headers: { authorization: `Bearer ${token}`, ...headers } });
  onTestFinished(() => void sent.destroy());
  return sent.end();
}

/** Opens a live log, and reads nothing of it yet. */
export async function openLog(url, token, path, headers?) {
  const [response] = await once(send(url, token, 'GET', `runs/${path}`, headers), 'response');
  return response;
}

/** `until` reads up to the first event of a kind, or to the stream's end. */
export async function follow(url, token, path, headers?) {
  const response = await openLog(url, token, path, headers);
  const text: any = Readable.toWeb(response).pipeThrough(new TextDecoderStream() as any);
  const reader = text.pipeThrough(new EventSourceParserStream()).getReader();
  async function until(kind?) {
    const events: any[] = [];
    for (let next = await reader.read(); !next.done; next = await reader.read()) {
      events.push({ ...next.value, data: JSON.parse(next.value.data) });
      if (next.value.event === kind) break;
    }
    return events;
  }
  return { response, until, leave: () => response.destroy() };
}

export const logsOf = (events) => events.filter(({ event }) => event === 'log');
