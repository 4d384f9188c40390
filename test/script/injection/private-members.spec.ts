import { ModulesContainer } from '@nestjs/core';
import { Test } from '@nestjs/testing';
import { DataSource, EntitySchema } from 'typeorm';
import { describe, expect, onTestFinished, test } from 'vitest';
import { FluidScriptModule, ScriptService } from '../../../lib/index.js';
import { HostContainer } from '../../../lib/script/injection/host-container.js';
import { targetOf } from '../../../lib/script/injection/host/entities.js';
import { Note, sqlite } from '../../database/support.js';
import { boot, tempFolder } from '../../support/app.js';

const ATOMIC = '/** @Transactional */ 1';
const providing = (value) => [{ provide: DataSource, useValue: value }];
const without = (object, member) =>
  new Proxy(object, {
    has: (target, key) => key !== member && key in target,
    get: (target, key) => (key === member ? undefined : target[key]),
  });

async function connect() {
  const dataSource = new DataSource({ ...(await sqlite()), entities: [Note], synchronize: true } as any);
  onTestFinished(() => dataSource.destroy());
  return dataSource.initialize();
}

describe('a release of Nest', () => {
  test.each(['isTransient', 'isAlias', 'isDependencyTreeDurable', 'initTime'])('without %s', async (member) => {
    const imports = [FluidScriptModule.forRoot({ appLibrary: tempFolder() })];
    const app = await Test.createTestingModule({ imports }).compile();
    const { providers } = [...app.get(ModulesContainer).values()].find((each) => each.providers.has(HostContainer))!;
    providers.set(HostContainer, without(providers.get(HostContainer), member));
    await expect(app.get(ScriptService).evaluate('1')).rejects.toThrow(
      `needs InstanceWrapper.${member} of "@nestjs/core", and did not find it. Upgrade nestjs-fluid-script`,
    );
  });
});

describe('a release of TypeORM', () => {
  test('without the mark on a data source stops the boot', async () => {
    const dataSource = await connect();
    delete dataSource['@instanceof'];
    await expect(boot({ providers: providing(dataSource) })).rejects.toThrow(
      'needs the mark DataSource["@instanceof"] of "typeorm"',
    );
  });

  test('without the mark on a schema', () => {
    const schema = new EntitySchema({ name: 'Tag', columns: {} });
    delete schema['@instanceof'];
    expect(() => targetOf(schema)).toThrow('needs the mark EntitySchema["@instanceof"]');
  });

  test.each([
    ['a plain object', {}],
    ['an object of its class', Object.create(DataSource.prototype)],
    ['a proxy that has everything', new Proxy({}, { get: (_, key) => (key === 'then' ? undefined : () => {}) })],
  ])('is not suspected of a mock that is %s', async (_, mock) => {
    const { scripts } = await boot({ app: { 'atomic.js': ATOMIC }, providers: providing(mock) });
    expect(await scripts.run('atomic')).toBe(1);
  });

  test.each(['queryType', 'take', 'wheres'])('without expressionMap.%s stops $RUN.each', async (member) => {
    const query = (await connect()).getRepository(Note).createQueryBuilder('n');
    Object.assign(query, { expressionMap: without(query.expressionMap, member), clone: () => query });
    const { scripts } = await boot({ providers: [{ provide: 'QUERY', useValue: query }] });
    await expect(scripts.evaluate('/** @Inject("QUERY") any query */ $RUN.each(query, () => {})')).rejects.toThrow(
      `needs QueryBuilder.expressionMap.${member} of "typeorm"`,
    );
  });
});
