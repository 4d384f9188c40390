import { Inject, Injectable, Scope, UnauthorizedException, type OnModuleInit, type Type } from '@nestjs/common';
import { ContextIdFactory, ModuleRef } from '@nestjs/core';
import { attempt } from '../../common/attempt.js';
import type { Authenticator } from '../../options/http-option.js';
import { refuse } from '../../options/rules.js';
import { messageOf } from '../../common/errors.js';
import { callerOf, type Caller } from '../../execution/access.js';
import { SETTINGS, type SettingsWithHttp } from '../../options/settings.js';
import type { HostRequest } from '../exchange.js';
import { identityFault } from './identity.js';

type Identify = (request: HostRequest) => unknown;

/** Finds out who is calling, in the way that the `http` option says. */
@Injectable()
export class Authentication implements OnModuleInit {
  private identify: Identify = () => undefined;

  constructor(
    @Inject(SETTINGS) private readonly settings: SettingsWithHttp,
    @Inject(ModuleRef) private readonly moduleRef: ModuleRef,
  ) {}

  async onModuleInit(): Promise<void> {
    const { authenticate = ({ user }: HostRequest) => user } = this.settings.http;
    this.identify = isClass(authenticate) ? await this.fromClass(authenticate) : (request) => authenticate(request);
  }

  async callerOf(request: HostRequest): Promise<Caller> {
    const identity = await this.identify(request);
    if (!identity) throw new UnauthorizedException('Nobody is signed in: the credentials are missing or wrong.');
    const fault = identityFault(identity);
    if (fault === undefined) return callerOf(identity as Caller);
    throw new UnauthorizedException(`The caller ${fault}. Have \`http.authenticate\` return { name, roles }.`);
  }

  private async fromClass(type: Type<Authenticator>): Promise<Identify> {
    // Undefined when no module provides the class.
    const scope = attempt(() => this.moduleRef.introspect(type).scope);
    if (scope !== undefined && scope !== Scope.DEFAULT) return (request) => this.inRequestScope(type, request);
    const instance = scope === undefined ? await this.create(type) : this.moduleRef.get(type, { strict: false });
    if (typeof instance.authenticate !== 'function')
      refuse('http.authenticate', `is the class ${type.name}, which has no authenticate(request) method. Add one.`);
    return (request) => instance.authenticate(request);
  }

  private async create(type: Type<Authenticator>): Promise<Authenticator> {
    try {
      return await this.moduleRef.create(type);
    } catch (error) {
      const fix = 'List it in the providers of a module that has its dependencies.';
      refuse('http.authenticate', `is the class ${type.name}, which could not be made. ${fix}\n${messageOf(error)}`);
    }
  }

  private async inRequestScope(type: Type<Authenticator>, request: HostRequest): Promise<unknown> {
    const context = ContextIdFactory.getByRequest(request);
    this.moduleRef.registerRequestByContextId(Object.assign(request, context.payload), context);
    return (await this.moduleRef.resolve(type, context, { strict: false })).authenticate(request);
  }
}

function isClass(value: object): value is Type<Authenticator> {
  return /^class[\s{]/.test(String(value)) || typeof (value as Type).prototype?.authenticate === 'function';
}
