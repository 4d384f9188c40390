const { NotFoundException } = require('@nestjs/common');
const { Test } = require('@nestjs/testing');
const { ScriptService } = require('nestjs-fluid-script');
const { AppModule, Journal } = require('./dist/app.module.js');
const { dropIn, eventually } = require('./dist/steps.js');

jest.setTimeout(30_000);

let app, scripts, journal;

beforeAll(async () => {
  app = await Test.createTestingModule({ imports: [AppModule] }).compile();
  await app.init();
  scripts = app.get(ScriptService);
  journal = app.get(Journal);
});

afterAll(() => app.close());

test("a TypeScript script gets its injections and imports, and its result is of Jest's realm", async () => {
  expect(await scripts.run('summary', { count: 12 })).toStrictEqual({
    size: 'large',
    notes: ['from startup'],
    sameDataSourceClass: true,
  });
});

test("an imported exception class is the host's own", async () => {
  await expect(scripts.run('missing')).rejects.toBeInstanceOf(NotFoundException);
});

test("errors are of Jest's realm", async () => {
  await expect(scripts.evaluate('throw new Error("no")')).rejects.toBeInstanceOf(Error);
  await expect(scripts.evaluate('null.length')).rejects.toBeInstanceOf(TypeError);
  await expect(scripts.run('unknown')).rejects.toBeInstanceOf(Error);
});

test("a call statement is awaited though its promise comes from outside Jest's realm", async () => {
  expect(await scripts.run('write-file', { path: 'jest.txt' })).toBe('written');
});

test('an event from a startup script reaches both kinds of listener once', () => {
  expect(journal.startupListeners.toSorted()).toEqual(['@Observes', '@OnEvent']);
});

test('a schedule ticks', async () => {
  expect(await eventually(() => journal.ticks > 0)).toBe(true);
});

test('the user library reloads', async () => {
  expect(await dropIn(scripts, 'jest', 'first')).toBe('first');
  expect(await dropIn(scripts, 'jest', 'second')).toBe('second');
});

test('a stray rejection fails its own run and nothing else', async () => {
  await expect(scripts.run('stray')).rejects.toThrow('nobody handles this');
  expect(await scripts.evaluate('1 + 1')).toBe(2);
});

test('the console, the store, a descriptor and a dry run work', async () => {
  const { operate } = require('./dist/operate.js');
  expect(await operate()).toEqual(require('./operated.json'));
});
