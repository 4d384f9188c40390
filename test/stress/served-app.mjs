import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { bearerTokens, FluidScriptModule, ScriptService } from 'nestjs-fluid-script';
import { tempFolder } from '../bench/measure.mjs';

/** An app with the REST API in full, on a loopback port. A `body` that is a string is sent as it is. */
export async function serve({ files = {}, options, imports = [], providers, logger = false }) {
  const userLibrary = tempFolder();
  const http = { mode: 'full', authenticate: bearerTokens({ token: { name: 'admin', roles: ['script-admin'] } }) };
  const fluid = FluidScriptModule.forRoot({ appLibrary: tempFolder(files), userLibrary, http, ...options });
  class Served {}
  Module({ imports: [...imports, fluid], providers })(Served);
  const app = await NestFactory.create(Served, { logger, abortOnError: false, forceCloseConnections: true });
  await app.listen(0, '127.0.0.1');
  const api = `${await app.getUrl()}/fluid/api/`;
  const headers = { authorization: 'Bearer token', 'content-type': 'application/json' };
  const send = (method, path, body, signal) =>
    fetch(api + path, { method, headers, signal, body: typeof body === 'string' ? body : JSON.stringify(body) });
  async function call(...request) {
    const response = await send(...request);
    const text = await response.text();
    return { status: response.status, body: text.startsWith('{') ? JSON.parse(text) : text };
  }
  return { app, scripts: app.get(ScriptService), userLibrary, send, call };
}
