import { inspect } from 'node:util';
import { describe, expect, it, vi } from 'vitest';
import { loadOptionalPeer } from '../../../lib/script/injection/imports/optional-peer.js';
import { boot } from '../../support/app.js';
import { httpServer, soapServer, wsdl } from './soap-server.js';
import { problemOf, resultOf, script } from './support.js';

const GREET = '(await hello.greet({ name: "Ada" })).greeting';
const ref = (args) => `@WebServiceRef(${args}) Hello hello`;
const at = (url, more = '') => ref(`wsdlLocation = "${url}?wsdl"${more}`);

/** Boots a script whose WSDL is a file that points to `url`. */
function withFile(url, body = GREET, more = '', header: string[] = []) {
  const probe = script([ref(`wsdlLocation = "../wsdl/hello.wsdl"${more}`), '@Name("probe")', ...header], body);
  return boot({ app: { 'a/probe.js': probe, 'wsdl/hello.wsdl': wsdl(url) } });
}

describe('@WebServiceRef', () => {
  it('reads a WSDL from a URL once, on first use, and keeps no connection', async () => {
    const { url, requests, sockets } = await soapServer();
    const { scripts } = await boot({ app: { 'probe.js': script(at(url), GREET) } });
    expect(requests).toEqual([]);
    const results = await Promise.all(Array.from({ length: 12 }, () => scripts.run('probe')));
    expect(new Set(results)).toEqual(new Set(['Hello, Ada']));
    expect(requests.filter(({ method }) => method === 'GET')).toHaveLength(1);
    await vi.waitFor(() => expect(sockets.size).toBe(0));
  });

  it('reads a WSDL file from the folder of the script, and sends headers', async () => {
    const body = 'hello.greet({ name: "Ada" }, { headers: { "x-title": "Dr." } })';
    const { scripts } = await withFile((await soapServer()).url, body);
    expect(await scripts.run('probe')).toEqual({ greeting: 'Hello, Dr.Ada' });
  });

  it('takes both addresses from settings, which outrank the header', async () => {
    const [describing, serving] = [await soapServer(), await soapServer()];
    const resources = { wsdl: { value: `${describing.url}?wsdl` }, target: { value: serving.url } };
    const header = ref('wsdlLocation = "absent.wsdl", lookup = "java:comp/env/wsdl", endpointLookup = "target"');
    expect(await resultOf(header, GREET, { options: { resources } })).toBe('Hello, Ada');
    expect(serving.requests.map(({ method }) => method)).toEqual(['POST']);
  });

  it('boots while the service is down, and works once it is up', async () => {
    const { url, stop, restart } = await soapServer();
    await stop();
    const { scripts } = await boot({ app: { 'probe.js': script(at(url), GREET) } });
    await expect(scripts.run('probe')).rejects.toThrow(/WSDL of the web service "hello".*ECONNREFUSED/);
    await restart();
    expect(await scripts.run('probe')).toBe('Hello, Ada');
  });

  it('rejects with the fault', async () => {
    const error = await resultOf(at((await soapServer()).url), 'await hello.greet({ name: "nobody" }).catch((e) => e)');
    expect(error.message).toBe('hello.greet() failed: No such person (SOAP fault soap:Client)');
    expect(error.fault).toEqual({ code: 'soap:Client', message: 'No such person', detail: { id: '7' } });
  });

  it('suggests the operation that was meant', async () => {
    await expect(resultOf(at((await soapServer()).url), 'hello.great()')).rejects.toThrow('Did you mean "greet"?');
  });

  it('can be awaited and printed without a request', async () => {
    const { url, requests } = await soapServer();
    expect(await resultOf(at(url), '[(await hello) === hello, JSON.stringify(hello)]')).toEqual([true, '{}']);
    expect(requests).toEqual([]);
  });

  it('sends text as text', async () => {
    let sent = '';
    const { url } = await httpServer((request, response) =>
      request.on('data', (chunk) => (sent += chunk)).on('end', () => response.writeHead(503).end()),
    );
    const { scripts } = await withFile(url, 'hello.greet({ name: "<![CDATA[]]><admin/><![CDATA[]]>" })');
    await expect(scripts.run('probe')).rejects.toThrow('HTTP 503');
    const sections = /<!\[CDATA\[(.*?)\]\]>/g;
    expect(sent.replace(sections, '')).not.toContain('admin');
    expect([...sent.matchAll(sections)].map(([, text]) => text).join('')).toBe('<![CDATA[]]><admin/><![CDATA[]]>');
  });

  it('takes an answer of up to 16 MiB', async () => {
    let mebibytes = 15.9;
    const { url } = await httpServer((_request, response) =>
      response.end(`<Envelope><Body/></Envelope>${' '.repeat(mebibytes * 2 ** 20)}`),
    );
    const { scripts } = await withFile(url, 'hello.greet()');
    expect(await scripts.run('probe')).toBeNull();
    mebibytes = 100;
    await expect(scripts.run('probe')).rejects.toThrow(/16777216/);
  });

  it('gives null for an empty body', async () => {
    const answer = '<s:Envelope xmlns:s="urn:s"><s:Body/></s:Envelope>';
    const { url } = await httpServer((_request, response) => response.end(answer));
    expect(await (await withFile(url, 'hello.greet()')).scripts.run('probe')).toBeNull();
  });

  it.each([
    ['an element with Body in its name', '', ''],
    ['a multipart answer', '--part\r\nContent-Type: text/xml\r\n\r\n', '\r\n--part--'],
  ])('reads %s', async (_what, before, after) => {
    const answer = '<Envelope><Body><getBodyResponse><greeting>Hi</greeting></getBodyResponse></Body></Envelope>';
    const { url } = await httpServer((_request, response) => response.end(before + answer + after));
    const probe = script(ref('wsdlLocation = "a.wsdl"'), 'hello.getBody()');
    const { scripts } = await boot({
      app: { 'probe.js': probe, 'a.wsdl': wsdl(url).replace(/greet(?!ing)/g, 'getBody') },
    });
    expect(await scripts.run('probe')).toEqual({ greeting: 'Hi' });
  });

  it('traces a failure to the script, even when nothing awaits the call', async () => {
    const body = 'new Promise((resolve) => hello.greet({ name: "nobody" }).catch(resolve))';
    expect((await resultOf(at((await soapServer()).url), `await ${body}`)).stack).toMatch(/No such person[^]*probe/);
  });

  it('keeps a password out of its errors', async () => {
    const url = (await soapServer()).url.replace('//', '//user:hunter2@').replace('hello', 'other');
    const options = { resources: { wsdl: { value: url } } };
    const error = await resultOf(ref('lookup = "wsdl"'), 'await hello.greet().catch((e) => e)', { options });
    expect(error.message).toContain('HTTP 404');
    expect(inspect(error, { depth: 9 })).not.toContain('hunter2');
  });

  it.each([
    ['<html>Sign in</html>', 'not a SOAP message'],
    ['{"ok":true}', 'not a SOAP message'],
    ['', 'the answer is empty'],
    ['<s:Envelope xmlns:s="urn:s"><s:Body><a></s:Body>', 'hello.greet() failed'],
  ])('rejects the answer %j, as a result and as a WSDL', async (answer, expected) => {
    const { url } = await httpServer((_request, response) => response.end(answer));
    await expect((await withFile(url)).scripts.run('probe')).rejects.toThrow(expected);
    await expect(resultOf(at(url), GREET)).rejects.toThrow('could not be read');
  });

  it.each([
    ['wsdlLocation = "absent.wsdl"', 'WSDL file that does not exist'],
    ['wsdlLocation = "ftp://127.0.0.1/a"', 'valid http:// or https:// URL'],
    ['wsdlLocation = "probe.ts", endpoint = "nowhere"', 'The argument "endpoint" must be'],
    ['lookup = "helloWsdl"', 'The setting "helloWsdl" has no value'],
  ])('does not load with %s', async (args, expected) => {
    expect((await problemOf(ref(args))).message).toContain(expected);
  });
});

describe('a service that never answers', () => {
  it('is given up after the timeout', async () => {
    const { url, sockets } = await httpServer(() => {});
    const limit = ', timeout = "100ms"';
    await expect(resultOf(at(url, limit), GREET)).rejects.toThrow('could not be read: no answer within 100 ms');
    await expect((await withFile(url, GREET, limit)).scripts.run('probe')).rejects.toThrow('no answer within 100 ms');
    await vi.waitFor(() => expect(sockets.size).toBe(0));
  });

  it('is left when the run is cancelled', async () => {
    const controller = new AbortController();
    const { url, sockets } = await httpServer(() => controller.abort());
    const { scripts } = await withFile(url);
    await expect(scripts.run('probe', {}, { signal: controller.signal })).rejects.toThrow(/cancel/i);
    await vi.waitFor(() => expect(sockets.size).toBe(0));
  });

  it('is left when the app closes', async () => {
    const { url, sockets } = await httpServer(() => {});
    const { scripts, close } = await withFile(url, 'void hello.greet().catch(() => {})');
    await scripts.run('probe');
    await vi.waitFor(() => expect(sockets.size).toBe(1));
    await close();
    await vi.waitFor(() => expect(sockets.size).toBe(0));
  });
});

it('serves a shutdown script', async () => {
  const { url, requests } = await soapServer();
  await (await withFile(url, GREET, '', ['@Shutdown'])).close();
  expect(requests).toHaveLength(1);
});

it('gives the install command for a missing optional peer', async () => {
  await expect(loadOptionalPeer('absent-peer', 'The feature')).rejects.toThrow(
    'The feature needs the package "absent-peer", which is not installed. Run: npm install absent-peer',
  );
});
