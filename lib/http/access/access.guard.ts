import { ForbiddenException, Inject, Injectable, type CanActivate, type ExecutionContext } from '@nestjs/common';
import { PERMISSIONS } from '../../options/http-option.js';
import { AccessDeniedError } from '../../common/errors.js';
import { SETTINGS, type SettingsWithHttp } from '../../options/settings.js';
import type { HostRequest } from '../exchange.js';
import { Authentication } from './authentication.js';
import { isCrossSite } from './cross-site.js';
import { accessOf, httpCallers } from './http-caller.js';

/** Runs after the host's guards on every route that is not `@Public`. */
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
    const identity = await this.authentication.callerOf(request);
    const granted = this.settings.http.permissions;
    const held = PERMISSIONS.filter((permission) => granted[permission].some((role) => identity.roles.includes(role)));
    httpCallers.set(request, { identity, permissions: new Set(held), request });

    const access = accessOf(context.getHandler());
    if (!Array.isArray(access)) return false;
    const anyOf = access.length > 0 ? access : PERMISSIONS;
    if (anyOf.some((permission) => held.includes(permission))) return true;
    const missing = anyOf.map((permission) => `"${permission}"`).join(' or ');
    throw new AccessDeniedError(`${JSON.stringify(identity.name)} lacks the permission ${missing}.`);
  }
}
