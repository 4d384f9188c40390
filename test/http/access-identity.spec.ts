import { Inject, Injectable, Module, Scope, UnauthorizedException } from '@nestjs/common';
import { REQUEST } from '@nestjs/core';
import { describe, expect, it } from 'vitest';
import { bearerTokens } from '../../lib/index.js';
import { ADAPTERS, bootHttp } from '../support/http.js';

const ann = { name: 'ann', roles: ['script-operator'] };

@Injectable()
class Directory {
  constructor(@Inject('USERS') readonly users) {}
  async authenticate(request) {
    return this.users[request.headers['x-user']];
  }
}
@Module({ providers: [Directory, { provide: 'USERS', useValue: { ann } }] })
class DirectoryModule {}

@Injectable({ scope: Scope.REQUEST })
class PerRequest {
  constructor(@Inject(REQUEST) readonly request) {}
  authenticate() {
    return this.request.headers['x-user'] && ann;
  }
}

class Unlisted {
  authenticate = (request) => request.headers['x-user'] && ann;
}

class SignIn {
  canActivate(context) {
    const request = context.switchToHttp().getRequest();
    if (!request.headers['x-user']) throw new UnauthorizedException('Sign in first.');
    request.user = JSON.parse(request.headers['x-user']);
    return true;
  }
}

describe.each(ADAPTERS)('identity on %s', (adapter) => {
  it.each([
    ['an async function', async (request) => request.headers['x-user'] && ann, {}],
    ['a provider of another module', Directory, { imports: [DirectoryModule] }],
    ['a request-scoped provider', PerRequest, { providers: [PerRequest] }],
    ['a class that no module lists', Unlisted, {}],
  ])('comes from %s', async (_kind, authenticate, host) => {
    const { call } = await bootHttp({ adapter, ...host, options: { http: { authenticate } } });
    expect((await call(undefined, 'GET', 'api/me', undefined, { 'x-user': 'ann' })).body).toMatchObject(ann);
    expect((await call(undefined, 'GET', 'api/me')).status).toBe(401);
  });

  it('is request.user with only guards, and needs a name of its own', async () => {
    const { call } = await bootHttp({ adapter, options: { http: { authenticate: undefined, guards: [SignIn] } } });
    const as = (user) => call(undefined, 'GET', 'api/me', undefined, { 'x-user': JSON.stringify(user) });
    expect((await as(ann)).body).toMatchObject({ ...ann, permissions: ['view', 'run'] });
    expect((await call(undefined, 'GET', 'api/me')).body).toMatchObject({ statusCode: 401, message: 'Sign in first.' });
    const roles = ['script-admin'];
    for (const user of [
      null,
      true,
      { roles },
      { name: ' ', roles },
      { name: 'System', roles },
      { name: 'a', roles: roles[0] },
    ])
      expect((await as(user)).status, JSON.stringify(user)).toBe(401);
    expect((await as({ name: 'ann' })).status).toBe(403);
  });

  it('must pass the guards as well as authenticate', async () => {
    const guards = [{ canActivate: (context) => 'x-office' in context.switchToHttp().getRequest().headers }];
    const { call } = await bootHttp({ adapter, options: { http: { guards } } });
    expect((await call('admin', 'GET', 'api/me')).status).toBe(403);
    expect((await call(undefined, 'GET', 'api/me', undefined, { 'x-office': '1' })).status).toBe(401);
    expect((await call('admin', 'GET', 'api/me', undefined, { 'x-office': '1' })).status).toBe(200);
  });
});

describe('an authenticate class', () => {
  it.each([
    [Directory, /Directory, which could not be made\. List it in the providers/],
    [SignIn, /SignIn, which has no authenticate\(request\) method/],
  ])('fails the boot when it cannot work', async (authenticate, message) => {
    await expect(bootHttp({ options: { http: { authenticate } } })).rejects.toThrow(message);
  });
});

describe('bearerTokens', () => {
  it('knows a token only whole, and only as a bearer token', () => {
    const authenticate = bearerTokens({ s3cret: ann });
    const as = (authorization) => authenticate({ headers: { authorization } });
    expect([as('Bearer s3cret'), as('bearer  s3cret')]).toEqual([ann, ann]);
    const wrong = [
      '',
      's3cret',
      'Basic s3cret',
      'Bearer ',
      'Bearer s3cre',
      'Bearer s3crets',
      'Bearer S3CRET',
      'Bearer constructor',
    ];
    for (const header of [undefined, ...wrong]) expect(as(header), header).toBeUndefined();
  });

  it.each([
    [{}, /at least one token/],
    [{ '': ann }, /"ann".* is empty or undefined/],
    [{ [String(process.env.NO_SUCH_TOKEN)]: ann }, /"ann".* is empty or undefined/],
    [{ 's3cret\n': ann }, /a line break/],
    [{ s3cret: { roles: [] } }, /has no `name`/],
    [{ s3cret: { name: 'system', roles: [] } }, /the app itself/],
  ])('refuses %j without quoting a token', (tokens: any, message) => {
    expect(() => bearerTokens(tokens)).toThrow(message);
    expect(() => bearerTokens(tokens)).not.toThrow(/s3cret/);
  });
});
