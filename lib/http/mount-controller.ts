import { Controller, Inject, Req, Res, UseFilters, UseGuards, VERSION_NEUTRAL, type Type } from '@nestjs/common';
import type { HttpMount } from '../options/http-option.js';
import { SETTINGS, type Settings } from '../options/settings.js';
import type { Limits } from '../execution/limits.js';
import { AccessGuard } from './access/access.guard.js';
import { accessOf } from './access/http-caller.js';
import { readersOf } from './arguments.js';
import { ErrorFilter } from './error.filter.js';
import type { HostRequest } from './exchange.js';
import { HostReply, type HostResponse } from './host/host-reply.js';
import { routesOf, type DeclaredRoute } from './host/route-table.js';

const SETTINGS_KEY = 'fluidScriptSettings';
/** Room for JSON's escapes, and for the fields beside the source and the parameters. */
const ESCAPE_FACTOR = 3;
const ENVELOPE_BYTES = 64 * 1024;

type NestHandler = (this: { [SETTINGS_KEY]: Settings }, request: HostRequest, response: HostResponse) => Promise<void>;

/** Nest keeps a controller's path and guards on its class, so each app gets a subclass of its own. */
export function mountController(base: Type, { path, guards }: HttpMount): Type {
  const mounted = class extends base {};
  Object.defineProperty(mounted, 'name', { value: `FluidScript${base.name}` });
  Controller({ path, version: VERSION_NEUTRAL })(mounted);
  UseFilters(ErrorFilter)(mounted);
  const { prototype } = mounted;
  Inject(SETTINGS)(prototype, SETTINGS_KEY);
  for (const route of routesOf(base)) {
    const { key, handler } = route;
    const value = Object.defineProperty(nestHandler(base, route), 'name', { value: key });
    for (const name of Reflect.getOwnMetadataKeys(handler))
      Reflect.defineMetadata(name, Reflect.getOwnMetadata(name, handler), value);
    const descriptor = { value, writable: true, configurable: true };
    Object.defineProperty(prototype, key, descriptor);
    Req()(prototype, key, 0);
    Res()(prototype, key, 1);
    if (accessOf(handler) !== 'public') UseGuards(...guards, AccessGuard)(prototype, key, descriptor);
  }
  return mounted;
}

/** Runs after the guards, so only a caller who may use the route gets a body read. */
function nestHandler(base: Type, { key, handler }: DeclaredRoute): NestHandler {
  const readers = readersOf(base.prototype, key);
  const access = accessOf(handler);
  const takesSource = Array.isArray(access) && (access.includes('edit') || access.includes('eval'));
  return async function (request, response) {
    const reply = new HostReply(request, response);
    const exchange = { request, reply, maxBodyBytes: bodyLimit(this[SETTINGS_KEY].limits, takesSource) };
    const values: unknown[] = [];
    for (const { read } of readers) values.push(await read(exchange));
    const result = await handler.apply(this, values);
    if (result !== undefined) reply.json(200, result);
    await reply.delivered();
  };
}

function bodyLimit({ sourceBytes, paramsBytes }: Limits, takesSource: boolean): number {
  return ESCAPE_FACTOR * (paramsBytes + (takesSource ? sourceBytes : 0)) + ENVELOPE_BYTES;
}
