import { build } from 'esbuild';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { EMPTY_CATALOGUE } from '../../../lib/library/language/catalogue.js';
import { complete, hover } from '../../../lib/library/language/complete.js';
import { ImplicitValues } from '../../../lib/execution/implicit/implicit-names.js';
import { RunContext } from '../../../lib/execution/implicit/run-context.js';

const labels = (text) => complete(text, text.length, EMPTY_CATALOGUE).items.map(({ label }) => label);

const catalogue = {
  ...EMPTY_CATALOGUE,
  entities: () => [
    { name: 'Order', fields: [{ name: 'o', type: 'Order', relation: { entity: 'Order', isMany: true } }] },
  ],
  members: () => [{ name: 'o', parameters: [] }],
};
const PIECES = [
  ...'/** */ /* // @ @Inject @Param( @Resources({ Repository< Order o o. o.find( o.findBy({ where: .map( $SCRIPTS.run('.split(
    ' ',
  ),
  ...'const await new of => ${ ?. constructor __proto__ 😀 #!'.split(' '),
  ...'()[]{}<>"\'`\\/.,:;=!* \n\r\uFEFF',
];
const texts = fc
  .tuple(
    fc.constantFrom('', '/** ', '/** @Inject Repository<Order> o */'),
    fc.array(fc.oneof({ weight: 9, arbitrary: fc.constantFrom(...PIECES) }, fc.string({ unit: 'binary' })), {
      size: 'medium',
    }),
  )
  .map(([start, pieces]) => start + pieces.join(''));

describe('help without an app', () => {
  it('knows the annotations, and the implicit names as they really are', () => {
    expect(labels('/** @')).toContain('Transactional');
    const ofRun = Object.getOwnPropertyNames(RunContext.prototype).filter((name) => name !== 'constructor');
    expect(labels('$RUN.').sort()).toEqual(ofRun.sort());
    const values = new ImplicitValues({} as any);
    for (const name of ['$LOG', '$SCRIPTS'])
      expect(labels(`${name}.`).sort()).toEqual(Object.keys(values[name]).sort());
  });

  it('loads neither Nest nor TypeORM', async () => {
    const entryPoints = ['complete', 'diagnostics', 'catalogue'].map((name) => `lib/library/language/${name}.ts`);
    const options = {
      bundle: true,
      write: false,
      outdir: 'unwritten',
      packages: 'external',
      platform: 'node',
    } as const;
    const { metafile } = await build({ ...options, entryPoints, metafile: true });
    const imports = Object.values(metafile.outputs).flatMap((output) => output.imports.map(({ path }) => path));
    expect(imports.filter((path) => /nestjs|typeorm/.test(path))).toEqual([]);
  });

  it('answers for any text and offset', () => {
    const property = fc.property(texts, fc.nat(), (text, position) => {
      for (const offset of [position % (text.length + 1), text.length]) {
        const { from, to } = complete(text, offset, catalogue);
        expect(0 <= from && from <= offset && offset <= to && to <= text.length).toBe(true);
        expect(hover(text, offset, catalogue)?.signature).not.toBe('');
      }
    });
    fc.assert(property, { seed: 5, numRuns: 1000 });
  });

  it.each(['(', '{a:', '`${', '"\\', '/[', 'o.', 'a=>', '(a,', 'a'])('answers for a megabyte of %s', (piece) => {
    for (const start of ['/** @Param(', '/** @Inject Repository<Order> o */ o.findBy(']) {
      const text = `${start}${piece.repeat(2 ** 20 / piece.length)}{`;
      expect(complete(text, text.length, catalogue).to).toBe(text.length);
    }
  });
});
