import { ForbiddenException, Inject, Injectable, type CanActivate, type ExecutionContext } from '@nestjs/common';
import { PERMISSIONS } from '../../options/http-option.js';
import { AccessDeniedError } from '../../common/errors.js';
import { SETTINGS, type SettingsWithHttp } from '../../options/settings.js';
import type { HostRequest } from '../exchange.js';
import { Authentication } from './authentication.js';
import { isCrossSite } from './cross-site.js';
import { demandOf, httpCallers } from './http-caller.js';

/** Stands after the host's guards on every route that is not `@Open`. */
@Injectable()
export class AccessGuard implements CanActivate {
  constructor(
    @Inject(SETTINGS) private readonly settings: SettingsWithHttp,
    @Inject(Authentication) private readonly authentication: Authentication,
  ) {}

  async canActivate(context: ExecutionContext): Promise<boolean> {
    const request = context.switchToHttp().getRequest<HostRequest>();
    if (isCrossSite(request.headers))
      throw new ForbiddenException({
        code: 'CROSS_SITE_REQUEST',
        message:
          'Requests from a page of another origin are refused. If the page is this app behind a proxy, ' +
          'serve it over HTTPS or have the proxy keep the Host header.',
      });
    const caller = await this.authentication.callerOf(request);
    const granted = this.settings.http.permissions;
    const held = PERMISSIONS.filter((permission) => granted[permission].some((role) => caller.roles.includes(role)));
    httpCallers.set(request, { caller, permissions: new Set(held), request });

    const demand = demandOf(context.getHandler());
    if (!Array.isArray(demand)) return false;
    const anyOf = demand.length > 0 ? demand : PERMISSIONS;
    if (anyOf.some((permission) => held.includes(permission))) return true;
    const missing = anyOf.map((permission) => `"${permission}"`).join(' or ');
    throw new AccessDeniedError(`${JSON.stringify(caller.name)} lacks the permission ${missing}.`);
  }
}
