import { ForbiddenException, Injectable, Scope } from '@nestjs/common';
import { expect, test } from 'vitest';
import { boot } from '../support/app.js';

function interceptor(name, aroundInvoke, scope?) {
  const type = { [name]: class {} }[name];
  Object.assign(type.prototype, { aroundInvoke });
  Injectable({ scope })(type);
  return type;
}

const wrapping = (name) => interceptor(name, async (invocation) => `${name}(${await invocation.proceed()})`);

test('the defaults run first, then those of the header in the order written', async () => {
  const providers = ['A', 'B', 'C', 'D'].map(wrapping);
  const { scripts } = await boot({
    providers,
    options: { interceptors: providers.slice(0, 2) },
    app: {
      'all.js': '/** @Interceptors({D.class, C.class}) */ "x"',
      'own.js': '/** @Interceptors(C.class) @ExcludeDefaultInterceptors */ "x"',
    },
  });
  expect(await scripts.run('all')).toBe('A(B(D(C(x))))');
  expect(await scripts.run('own')).toBe('C(x)');
  expect(await scripts.evaluate('"x"')).toBe('A(B(x))');
});

test('an interceptor sees the run, and its changes to the parameters are checked again', async () => {
  const seen: any[] = [];
  const Double = interceptor('Double', (invocation) => {
    seen.push({ ...invocation, params: { ...invocation.params } });
    invocation.params.n *= 2;
    return invocation.proceed();
  });
  const { scripts } = await boot({
    providers: [Double],
    app: { 'a.js': '/** @Interceptors(Double.class) @Param(max = 10) number n = 2 */ [n, $RUN.id]' },
  });
  const [n, id] = await scripts.run<any>('a', {}, { caller: { name: 'clerk' } });
  expect(n).toBe(4);
  expect(seen).toMatchObject([{ id, script: 'a', trigger: 'call', caller: { name: 'clerk' }, params: { n: 2 } }]);
  await expect(scripts.run('a', { n: 6 })).rejects.toMatchObject({ code: 'INVALID_PARAMS' });
});

test('an interceptor can refuse, answer by itself or try again', async () => {
  const refusal = new ForbiddenException();
  const { scripts } = await boot({
    providers: [
      interceptor('Refuse', () => {
        throw refusal;
      }),
      interceptor('Cache', () => 'cached'),
      interceptor('Retry', ({ proceed }) => proceed().catch(proceed)),
    ],
    app: {
      'refused.js': '/** @Interceptors(Refuse.class) */ 1',
      'cached.js': '/** @Interceptors(Cache.class) */ throw new Error("ran")',
      'flaky.js':
        '/** @Interceptors(Retry.class) */ if (!($STATE.n = ($STATE.n ?? -1) + 1)) throw new Error(); "second"',
    },
  });
  await expect(scripts.run('refused')).rejects.toBe(refusal);
  expect(await scripts.run('cached')).toBe('cached');
  expect(await scripts.run('flaky')).toBe('second');
});

test('a request-scoped interceptor is made for each run', async () => {
  const instances = new Set();
  function remember(this: object, { proceed }) {
    instances.add(this);
    return proceed();
  }
  const PerRun = interceptor('PerRun', remember, Scope.REQUEST);
  const { scripts } = await boot({ providers: [PerRun], options: { interceptors: [PerRun] }, app: { 'a.js': '1' } });
  expect([await scripts.run('a'), await scripts.run('a'), instances.size]).toEqual([1, 1, 2]);
});

test('the time limit covers interceptors, and a late proceed() runs nothing', async () => {
  let proceed;
  const Stuck = interceptor('Stuck', (invocation) => new Promise(() => (proceed = invocation.proceed)));
  const { scripts, logs } = await boot({
    providers: [Stuck],
    app: { 'a.js': '/** @Interceptors(Stuck.class) */ $LOG.info("ran")' },
  });
  await expect(scripts.run('a', {}, { timeout: 20 })).rejects.toMatchObject({ code: 'SCRIPT_TIMED_OUT' });
  await expect(proceed()).rejects.toThrow();
  expect(logs.map(({ message }) => message)).not.toContain('ran');
});

test('a class that is no interceptor stops the boot', async () => {
  class Plain {}
  const naming = (name) => ({ providers: [Plain], app: { 'a.js': `/** @Interceptors(${name}.class) */` } });
  await expect(boot(naming('Plain'))).rejects.toThrow(/a\.js:1:19.*aroundInvoke/s);
  await expect(boot(naming('Plian'))).rejects.toThrow(/Plain/);
  await expect(boot({ options: { interceptors: [Plain] } })).rejects.toThrow(/`interceptors`.*not a provider/);
});
