import { REQUEST } from '@nestjs/core';
import { describe, expect, it, vi } from 'vitest';
import { boot } from '../../support/app.js';

const USER = { provide: 'USER', inject: [REQUEST], useFactory: (request) => ({ name: request?.user }) };
const WHO = '/** @Inject("USER") any user */\nreturn user.name;';

describe('the run option request', () => {
  it('reaches request-scoped providers from run, evaluate and called scripts', async () => {
    const app = { 'who.js': WHO, 'outer.js': 'return $SCRIPTS.run("who");' };
    const { scripts } = await boot({ app, providers: [USER] });

    expect(await scripts.run('who', {}, { request: { user: 'a' } })).toBe('a');
    expect(await scripts.evaluate(WHO, {}, { request: { user: 'b' } })).toBe('b');
    expect(await scripts.run('outer', {}, { request: { user: 'c' } })).toBe('c');
    expect(await scripts.run('who')).toBeUndefined();
  });

  it('reaches them from start', async () => {
    const seen = [];
    const app = { 'note.js': '/** @Inject("USER") any user\n@Inject("SEEN") any seen */\nseen.push(user.name);' };
    const { scripts } = await boot({ app, providers: [USER, { provide: 'SEEN', useValue: seen }] });

    await scripts.start('note', {}, { request: { user: 'a' } });

    await vi.waitFor(() => expect(seen).toEqual(['a']));
  });

  it.each([null, 'a', 1])('refuses %j', async (request) => {
    const { scripts } = await boot({ app: { 'who.js': WHO }, providers: [USER] });

    await expect(scripts.run('who', {}, { request })).rejects.toThrow('The run option "request" must be an object');
  });
});
