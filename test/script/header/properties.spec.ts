import fc from 'fast-check';
import { expect, it } from 'vitest';
import { parseHeader } from '../../../lib/script/header/parse-header.js';
import { meaningOf } from './support.js';

const SEED = 2718;

const prose = fc.string({ unit: fc.constantFrom(...'ab */\\"\'@{}(),=\né😀“', '*/', '//') });

const model = fc.record({
  description: prose,
  tags: fc.uniqueArray(fc.stringMatching(/^[a-z*/]{1,6}$/), { maxLength: 3 }),
  order: fc.integer(),
  initial: prose,
});

const layout = fc.record({
  quote: fc.constantFrom('"', "'"),
  brackets: fc.constantFrom('{}', '[]'),
  gap: fc.constantFrom('', ' ', '\u00A0', '\n', '\n *  ', ' // note\n * '),
  separator: fc.constantFrom(' ', '; ', '\n', '\n * ', ";\n *\n * It's prose, with @Name.\n * @see x\n\t* "),
  above: fc.constantFrom('', '#!node\n', '/* MIT */\n', 'import a from "a"\n'),
  nameFirst: fc.boolean(),
  upperCase: fc.boolean(),
  positions: fc.shuffledSubarray([0, 1, 2, 3, 4], { minLength: 5 }),
});

type Generated<T> = T extends fc.Arbitrary<infer Value> ? Value : never;

function print(
  { description, tags, order, initial }: Generated<typeof model>,
  style: Generated<typeof layout>,
): string {
  const { quote, brackets, gap } = style;
  const string = (text: string): string =>
    quote + text.replaceAll('\\', '\\\\').replaceAll(quote, `\\${quote}`).replaceAll('\n', '\\n') + quote;
  const tag = (name: string, ...tokens: string[]): string =>
    `@${style.upperCase ? name.toUpperCase() : name}(${gap}${tokens.join(gap)}${gap})`;
  const annotations = [
    tag('Description', string(description)),
    tag('Tags', brackets.charAt(0), tags.map(string).join(`,${gap}`), brackets.charAt(1)),
    tag('Startup', 'order', '=', String(order)),
    `${tag('Param')} ${style.nameFirst ? 's: string' : 'string s'} = ${string(initial)}`,
    `${tag('Inject')} ${style.nameFirst ? 'r: Repository<A>' : 'Repository<A> r'}`,
  ];
  return `${style.above}/** ${style.positions.map((index) => annotations[index]).join(style.separator)} */run();`;
}

it('reads back a header printed in any layout', () => {
  const property = fc.property(model, layout, (written, style) => {
    const text = print(written, style);
    expect(meaningOf(text)).toMatchObject({
      description: written.description,
      tags: written.tags,
      triggers: [{ kind: 'startup', order: written.order }],
      params: [{ name: 's', type: 'string', default: written.initial }],
      injections: [{ name: 'r', type: { name: 'Repository', args: [{ name: 'A' }] } }],
    });
    expect(parseHeader(text).body.endsWith(' run();')).toBe(true);
  });
  fc.assert(property, { seed: SEED, numRuns: 300 });
});

it('never throws, and keeps findings and lines in place, on any text', () => {
  const words = '/** */ // ${ @Param @Inject @Named @import @Schedule @Observes @X string a min type from static 1';
  const fragment = fc.constantFrom(...words.split(' '), ...'\n  ()[]{}<>"\'`“\\/*@=,.:;?+\u200B😀');
  const property = fc.property(fc.constantFrom('', '/** '), fc.array(fragment, { size: 'medium' }), (start, parts) => {
    const text = start + parts.join('');
    const { findings, body } = parseHeader(text);
    expect(findings.filter(({ offset }) => !(offset >= 0 && offset <= text.length))).toEqual([]);
    expect(body.replace(/[^\n]/g, ' ')).toBe(text.replace(/[^\n]/g, ' '));
  });
  fc.assert(property, { seed: SEED, numRuns: 3000 });
});
