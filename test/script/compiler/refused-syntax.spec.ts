import { describe, expect, it } from 'vitest';
import { boot } from '../../support/app.js';

const ANYWHERE: [string, RegExp][] = [
  ['@sealed class A {}', /Decorators are not supported/],
  ['class A {\n  @log run() {}\n}', /Decorators are not supported/],
  ['class A { accessor size = 1 }', /`accessor` .* a getter/],
  ['import fs = require("node:fs"); fs', /import name from/],
  ['export = 1', /`export =` .* `return`/],
  ['import defer * as fs from "node:fs"; fs', /Deferred/],
  ['with (Math) { PI }', /`with` is not allowed/],
  ['const page = <div>Hello</div>;', /JSX .* template string/],
  ['return <Row id="1" />', /JSX/],
  ['const zip = 01234', /cannot start with 0/],
  ['const a = 1 |> String', /pipeline/],
  ['const a = console::log', /`::`/],
  ['const a = #{ b: 1 }', /Records/],
  ['const a = do { 1 }', /`do` is not an expression/],
  ['const a = null ?? throw new Error()', /`throw` is not an expression/],
  ['1\n<<<<<<< HEAD\n2\n=======\n3\n>>>>>>> main', /merge conflict/],
  ['const a = “b”', /curly quote/],
  ['[1].map(n -> n)', /Write `=>`/],
  ['for (Order order : orders) {}', /for \(const item of items\)/],
  ['try {} catch (Exception e) {}', /Write `catch \(error\)`/],
  ['int count = 1;', /`const` or `let`/],
  ['List<String> names = [];', /`const` or `let`/],
  ['function load() { return await fetch() }', /Put `async` before/],
  ['const a = (1 + );', /`\)` cannot stand here/],
  ['if (true) {', /Close every open bracket/],
];

describe.each(['js', 'ts'])('in a .%s file', (extension) => {
  it('names refused syntax, and what to write instead', async () => {
    const user = Object.fromEntries(ANYWHERE.map(([text], index) => [`s${index}.${extension}`, text]));
    const problems = (await boot({ user })).scripts.problems();
    for (const [index, [text, expected]] of ANYWHERE.entries()) {
      const { message } = problems.find(({ file }) => file.endsWith(`s${index}.${extension}`)) ?? {};
      expect.soft(message ?? 'loaded', text).toMatch(expected);
    }
  });
});

it('names an import assertion in JavaScript', async () => {
  const { scripts } = await boot({ user: { 'a.js': 'import data from "./_a.json" assert { type: "json" }' } });
  expect(scripts.problems()[0].message).toMatch(/Write `with`/);
});

it('runs a regular expression that Node can build, and refuses any other at load', async () => {
  const { scripts } = await boot({ user: { 'a.js': 'return /(?i:a)b/.test("Ab")' } });
  if (Number.parseInt(process.versions.node) >= 23) expect(await scripts.run('a')).toBe(true);
  else
    expect(scripts.problems()).toMatchObject([{ column: 8, message: expect.stringMatching(/cannot read this reg/) }]);
});
