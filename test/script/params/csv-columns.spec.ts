import { stringify } from 'csv-stringify/sync';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { parseColumn } from '../../../lib/script/params/csv/columns.js';
import { CsvFault } from '../../../lib/script/params/csv/decode-csv.js';
import { readCsv } from '../../../lib/script/params/csv/read-csv.js';
import { bootHttp } from '../../support/http.js';

const PRICES = ['sku', 'price: decimal', 'note?'];
const read = (value, columns = PRICES, more = {}) => readCsv(value, { columns: columns.map(parseColumn), ...more });
const column = (type, ...cells) =>
  read(`k;v\n${cells.map((cell) => `x;${cell}`).join('\n')}`, ['k', `v: ${type}`]).map(({ v }) => v);

function faultsOf(...args: Parameters<typeof read>) {
  try {
    return ['accepted', read(...args)];
  } catch (error: any) {
    return error.message.split('\n');
  }
}

describe('declared columns', () => {
  test.each([
    ['label lines', 'Supplier:,Acme\nPrice,net\n\nsku,price,note\nMUG,12.50,\n'],
    ['headings in another order, case and spacing', ' NOTE ;Colour;Price;S_K_U\n;red;12,50;MUG'],
    ['an index column with no heading', ',sku,price,note\n0,MUG,12.50,'],
    ['a quoted decimal comma', 'sku,price,note\nMUG,"12,50"'],
    ['a separator after each row', 'sku,price,note\nMUG,12.50,,\n'],
    ['objects', [{ SKU: 'MUG', price: '12.50' }]],
  ])('are found in spite of %s', (_how, value) => {
    expect(read(value)).toEqual([{ sku: 'MUG', price: '12.50', note: null }]);
  });

  test.each([
    ['decimal', ['1.250', '2,5', '1.000.000,10', '1 250,00', '−3'], ['1250', '2.5', '1000000.10', '1250.00', '-3']],
    ['decimal', ['1,250', '.5', "1'250.5", '12,34,567'], ['1250', '0.5', '1250.5', '1234567']],
    ['number', ['0,125', '1,250', '1,5E3', '-0'], [0.125, 1.25, 1500, 0]],
    ['integer', ['+7', '12,00', '1.000'], [7, 12, 1000]],
    ['bigint', ['1909000000000000123'], ['1909000000000000123']],
    ['boolean', ['TRUE', 'no', '1'], [true, false, true]],
    ['day', ['01/02/2026', '31/1/2026', '2026-03-04 00:00:00'], ['2026-02-01', '2026-01-31', '2026-03-04']],
    ['day', ['01/02/2026', '1/31/2026'], ['2026-01-02', '2026-01-31']],
    ['day', ['01.02.2026', '1-Feb-2026', 'March 4, 2026'], ['2026-02-01', '2026-02-01', '2026-03-04']],
    ['number', ['１２．５'], [12.5]],
  ])('read the %s cells %j', (type, cells, values) => {
    expect(column(type, ...cells)).toEqual(values);
  });

  test.each([
    ['decimal', ['1,250', '3'], /Row 2, column "v": "1,250" could have decimals or thousands/],
    ['integer', ['1.000'], /may or may not group thousands. Write only its digits/],
    ['decimal', ['1,5', '2.5'], /Row 3.*another decimal mark/],
    ['decimal', ['€5'], /cannot be read as a decimal/],
    ['number', ['5%'], /cannot be read as a number/],
    ['number', ['0.12345678901234567891'], /cannot be read as a number/],
    ['integer', ['1,5'], /whole number/],
    ['integer', ['1909000000000000123'], /whole number/],
    ['integer', ['1.23457E+14'], /whole number/],
    ['bigint', ['1.909E+18'], /all its digits/],
    ['day', ['01/02/2026'], /day or the month first/],
    ['day', ['13/01/2026', '01/13/2026'], /Row 3.*another order/],
    ['day', ['2026-02-30'], /as a day/],
    ['day', ['1 Foo 2026'], /as a day/],
    ['day', ['31/01/26'], /as a day, since it has no year of four digits/],
    ['string', ['4,00638E+12'], /a spreadsheet has shortened/],
    ['string', ['="00123"'], /a spreadsheet formula/],
    ['bigint', ['101 102'], /one number or several/],
    ['day', ['2026-01-31 09:30'], /as a day/],
    ['boolean', ['maybe'], /true or false/],
  ])('refuse the %s cells %j', (type, cells, message) => {
    expect(() => column(type, ...cells)).toThrow(message);
  });

  test('let the rest of the file settle a number', () => {
    expect(read('a;b\n1,250;0,5', ['a: number', 'b: number'])).toEqual([{ a: 1.25, b: 0.5 }]);
    expect(read('a,b\n1.250,x', ['a: number'])).toEqual([{ a: 1.25 }]);
    expect(() => read('a,b\n1.250,x\n900,y', ['a: number'])).toThrow(/decimals or thousands/);
    expect(read('a\n1,5\n2', ['a: number'])).toEqual([{ a: 1.5 }, { a: 2 }]);
  });

  test('list every fault, by the row that a spreadsheet shows', () => {
    expect(faultsOf('Prices\n\nsku,price,notes\nMUG,,\n,free,\nTEA,1,5,\nsku,price,notes\nPOT,2,,x\nTotal,3,')).toEqual(
      [
        'it has 8 faults.',
        'The column "note" is missing. Add it, or rename "notes" if that is the one.',
        'Row 4, column "price": the cell is blank. Fill it in.',
        'Row 5, column "sku": the cell is blank. Fill it in.',
        expect.stringMatching(/^Row 5, column "price": "free" cannot be read/),
        expect.stringMatching(/^Row 6 has more commas than expected/),
        expect.stringMatching(/^Row 7 has the headings, as row 3 does/),
        expect.stringMatching(/^Row 8 has a value in column 4, which has no heading/),
        expect.stringMatching(/^Row 9 looks like a row of totals/),
      ],
    );
    const many = faultsOf(`sku,price,note\n${'MUG,,\n'.repeat(500)}`);
    expect([many[0], many.length]).toEqual(['it has 500 faults, and these are the first 20.', 21]);
  });

  test.each([
    ['MUG,1,\nTEA,2,\nGrand total:,3,', /Row 4 looks like a row of totals/],
    ['MUG,1,\nTEA,2,\nKitchen Total,3,\nPEN,4,', /Row 4 looks like/],
    ['Total,3,\nMUG,1,\nTEA,2,', /Row 2 looks like/],
    ['Total,5,\nMUG,1,\nTEA,2,\nTotal care,4,', /^accepted/],
  ])('tell totals from data in %j', (rows, verdict) => {
    expect(faultsOf(`sku,price,note\n${rows}`).join()).toMatch(verdict);
  });

  test.each([
    ['', /it is empty/],
    ['MUG,12', /Put a row with "sku", "price", "note" above/],
    ['sku,price,Price,note\nMUG,1,2,', /more than one heading for the column "price"/],
    ['sku,price,note\n"MUG,1', /never closed/],
    [[{ sku: 'MUG', price: '' }, 7], /Row 1, column "price": the cell is blank.*Row 2 is not an object/s],
    [[{ sku: 'MUG', price: '1', notes: 'x' }], /"note" is missing/],
    [[{ sku: 'MUG', SKU: 'TEA', price: '1' }], /two values for "sku"/],
    [[{ sku: 7, price: '1,5' }], /7 is not text.*"1,5" cannot be read/s],
    [['MUG', 'Total'].map((sku) => ({ sku, price: '1' })), /Row 2 looks like a row of totals/],
  ])('refuse %j', (value, message) => {
    expect(() => read(value)).toThrow(message);
  });

  const P = ['sku', 'price: decimal'];
  test.each([
    ['MUG,19.90\nPOT,5.00\nsku,price\nCUP,3.00', P, /Row 1 could be data.*Row 2 could be data.*header in row 3/],
    ['MUG,19.90\nsku,price', P, /Row 1 could be data/],
    ['1001\n1002\nid\n1003', ['id: bigint'], /Row 1 could be data.*Row 2 could be data/],
    ['A-1\nid\nZ-2', ['id'], /Row 1 could be data/],
    ['Ann,Rome\nname,city\nZoe,Oslo', ['name', 'city'], /Row 1 could be data/],
    ['Prices\nDate,2026-01-01\nYear:,2026\nsku,price\nCUP,3.00', P, /^accepted/],
    ['Date,2026-01-01\nname,city\nZoe,Oslo', ['name', 'city'], /^accepted/],
    ['Report 2026\nid\n1001', ['id'], /^accepted/],
    ['Prices\n------\nsku,price\nA,1', P, /^accepted/],
    ['id\n----\na1\na2', ['id'], /line of dashes/],
    ['Customers\nid\nZ-2', ['id'], /^accepted/],
    ['sku,price,note\nA,1,250.00,\nB,5.50,', P, /Row 2 has more commas/],
    ['sku,price,note\nMug, 2,5.50,\nB,5.50,', ['sku'], /Row 2 has 4 cells, where other rows have 3/],
    ...['Gesamtergebnis', 'Ergebnis', 'Eindtotaal'].map((label): [string, string[], RegExp] => [
      `sku,price\nA,1\n${label},1`,
      P,
      /Row 3 .* totals/,
    ]),
    ['name,price\nA,10.50\nB,20.25\nC,5.00\n,35.75', ['price: decimal'], /Row 5 .* totals/],
    ['sku,price\nA,10.50\nB,20.25\n,30.75', ['sku?', 'price: decimal'], /Row 4 .* totals/],
    ['price,name\n1,A\n2,B\n3,', ['price: decimal'], /Row 4 .* totals/],
    ['name,price\nA,1\nB,2\n,4', ['price: decimal'], /^accepted/],
    ['id,price\n1,1\n2,2\n3,3', ['price: decimal'], /^accepted/],
    ['id\n101,102,103', ['id: bigint'], /one number or several/],
    [' id \n----\n a1\n a2\n(2 rows)\n\n', ['id'], /psql --csv/],
    [' id \n----\n a1\n a2\n', ['id'], /psql --csv/],
    ['sku,price\r\nA,1\r\n\x1a', P, /^accepted/],
  ])('give %j, as %j, its verdict', (text, columns, verdict) => {
    expect(faultsOf(text, columns).join()).toMatch(verdict);
  });

  test('do not take a label line for the header', () => {
    expect(() => read('SKU,all\nname,sku\nMug,MUG', ['sku'])).toThrow(/Row 2 has the headings, as row 1 does/);
  });

  test('quote nothing from a secret file', () => {
    const faults = faultsOf('sku,price,notez\nMUG,hunter2,', PRICES, { secret: true });
    expect(faults).toHaveLength(3);
    expect(faults.join()).not.toMatch(/hunter2|notez/);
  });

  test('stand in their order in a file with no header', () => {
    const bare = (text, ...columns) => read(text, columns, { header: false });
    expect(bare('1001\n1002\n', 'id: integer')).toEqual([{ id: 1001 }, { id: 1002 }]);
    expect(bare('MUG;1,5\nTEA;2,5', 'sku', 'price: number')).toEqual([
      { sku: 'MUG', price: 1.5 },
      { sku: 'TEA', price: 2.5 },
    ]);
    expect(() => bare('101 102 103', 'id: bigint')).toThrow(/one number or several/);
    expect(() => bare('19,90\n5,50', 'price: decimal')).toThrow(/Add a first line "sep=;"/);
    expect(bare('sep=;\n19,90', 'price: decimal')).toEqual([{ price: '19.90' }]);
    expect(() => bare('ID\nA1', 'id')).toThrow(/Row 1 has headings/);
    expect(() => bare('A1,A2', 'id')).toThrow(/value in column 2, and only 1 is expected/);
    expect(() => bare('a,b;c', 'x', 'y')).toThrow(/both commas and semicolons/);
  });
});

describe('any table, however it is written', () => {
  const COLUMNS = ['sku', 'unit price: decimal', 'due?: day', 'note?'];
  const row = fc.record(
    {
      sku: fc.stringMatching(/^[A-Z]\d{1,3}$/),
      'unit price': fc.stringMatching(/^-?(0|[1-9]\d{0,6})(\.\d{1,4})?$/),
      due: fc.option(fc.nat(400).map((days) => new Date(Date.UTC(2026, 0, days)).toISOString().slice(0, 10))),
      note: fc.option(fc.string({ unit: fc.constantFrom(...'a1 ,;\t|"\né'), maxLength: 5 }).map((text) => `x${text}x`)),
    },
    { noNullPrototype: true },
  );
  const style = fc.record({
    delimiter: fc.constantFrom(',', ';', '\t', '|'),
    marks: fc.constantFrom(['.', ''], ['.', ','], [',', ''], [',', '.'], [',', '\u202f']),
    day: fc.constantFrom('$1-$2-$3', '$3/$2/$1', '$2/$3/$1', '$3.$2.$1'),
    order: fc.shuffledSubarray([0, 1, 2, 3, 4], { minLength: 5 }),
    labels: fc.subarray([['Price list'], ['Supplier:', 'Acme, Inc.'], [''], ['Due', '2026-01-31']]),
  });
  const tables = fc.array(row, { minLength: 1, maxLength: 6 });

  function write(rows, { delimiter, marks: [point, group], day, order, labels }: any) {
    const number = (text) =>
      text.replace(
        /(\d+)\.?(\d*)/,
        (_, whole, part) => whole.replace(/\B(?=(\d{3})+$)/g, group) + (part && point + part),
      );
    const lines = rows.map((r) => [
      r.sku,
      number(r['unit price']),
      r.due?.replace(/(.+)-(.+)-(.+)/, day),
      r.note,
      'other',
    ]);
    const table = [['SKU', 'Unit_Price', 'Due', 'Note', 'Extra'], ...lines].map((cells) =>
      order.map((at) => cells[at]),
    );
    return stringify([...labels, ...table], { delimiter });
  }

  test('is read exactly or refused as unclear, and its rows read as themselves after JSON', () => {
    let exact = 0;
    const property = fc.property(tables, style, (rows, how) => {
      const [verdict, ...rest] = faultsOf(write(rows, how), COLUMNS);
      if (verdict !== 'accepted') {
        expect(rest.length).toBeGreaterThan(0);
        for (const fault of rest)
          expect(fault).toMatch(/could have (decimals or thousands|the day or the month first)/);
        return;
      }
      exact += 1;
      expect(rest[0]).toEqual(rows);
      expect(read(JSON.parse(JSON.stringify(rest[0])), COLUMNS)).toEqual(rows);
    });
    fc.assert(property, { seed: 11, numRuns: 1000 });
    expect(exact).toBeGreaterThan(800);
  });

  test('is refused at the very row whose required cell is blank', () => {
    const property = fc.property(tables, style, fc.nat(), (rows, how, pick) => {
      const at = pick % rows.length;
      const text = write(rows.with(at, { ...rows[at], sku: '' }), how);
      expect(() => read(text, COLUMNS)).toThrow(`Row ${how.labels.length + at + 2}, column "sku": the cell is blank`);
    });
    fc.assert(property, { seed: 11, numRuns: 200 });
  });

  test('or no table at all, throws only its own faults', () => {
    const text = fc.string({ unit: fc.constantFrom('sku', 'price', 'note', 'Total', ...',,;;\t\n\n"1. ') });
    const property = fc.property(
      fc.oneof(text, fc.array(fc.jsonValue())),
      fc.constantFrom(true, false, undefined),
      (value, header) => {
        try {
          return Array.isArray(header === undefined ? readCsv(value) : read(value, PRICES, { header }));
        } catch (error) {
          return error instanceof CsvFault;
        }
      },
    );
    fc.assert(property, { seed: 11, numRuns: 1000 });
  });
});

describe('in an app', () => {
  const param = '@Param(columns = {"sku", "price: decimal", "left?: integer"}) Csv rows';
  const app = {
    'load.js': `/** ${param} */ rows`,
    'asked.js': `/** @RequiresApproval ${param} */ rows`,
    'slow.js': `/** ${param} @Inject("SEEN") Seen seen */ $RUN.each(rows, (row) => seen.push(row), { batchSize: 1, throttle: seen.rest })`,
    'hidden.js':
      '/** @RolesAllowed("script-admin") @Param(secret = true, header = false, columns = "key") Csv rows */ 1',
  };
  const file = 'Stock\nSKU;Price;Left;Colour\nMUG;1,250;;red\nTEA;2,5;1.000;';
  const rows = [
    { sku: 'MUG', price: '1.250', left: null },
    { sku: 'TEA', price: '2.5', left: 1000 },
  ];
  async function bootApp() {
    const seen = Object.assign([] as any[], { rest: '1h' });
    const booted = await bootHttp({ app, providers: [{ provide: 'SEEN', useValue: seen }] });
    const post = (path, body?, as = 'admin') => booted.call(as, 'POST', `api/${path}`, body);
    return { ...booted, seen, post, get: async (path) => (await booted.call('admin', 'GET', `api/${path}`)).body };
  }

  test('a bad file starts no run, and describe lists the columns', async () => {
    const { scripts, post, get } = await bootApp();
    expect(await scripts.run('load', { rows: Buffer.from(file) })).toEqual(rows);
    const { status, body } = await post('scripts/slow/runs', { params: { rows: `${file}\nPOT;;;` } });
    expect([status, body.message]).toEqual([400, expect.stringContaining('Row 5, column "price": the cell is blank')]);
    expect((await get('runs?script=slow')).items).toEqual([]);
    expect((await get('scripts/load')).params[0].columns[2]).toEqual({ name: 'left', type: 'integer', optional: true });
  });

  test('the rows outlast an approval and a pause', async () => {
    const { post, get, seen } = await bootApp();
    const request = (await post('scripts/asked/runs', { params: { rows: file } })).body;
    expect(request.params).toEqual({ rows });
    await post(`runs/${request.id}/approve`, {}, 'admin2');
    await expect.poll(() => get(`runs/${request.id}`), { timeout: 10_000 }).toMatchObject({ result: rows });

    const { id } = (await post('scripts/slow/runs', { params: { rows: file }, wait: false })).body;
    await expect.poll(() => seen.length, { timeout: 10_000 }).toBe(1);
    expect((await post(`runs/${id}/pause`)).body.status).toBe('paused');
    seen.rest = '1ms';
    await post(`runs/${id}/resume`);
    await expect.poll(() => [...seen], { timeout: 10_000 }).toEqual(rows);
  });

  test('a preview runs nothing, and shows neither secrets nor hidden scripts', async () => {
    const { post, get } = await bootApp();
    const preview = (name, content, as?, param = 'rows') =>
      post(`scripts/${name}/preview`, { param, file: content }, as);
    expect((await preview('load', file)).body).toEqual({ count: 2, rows, ignored: ['Colour'] });
    expect((await preview('load', 'sku,price')).body.fault).toMatch(/"left" is missing/);
    expect((await preview('hidden', 'k1\nk2')).body).toEqual({ count: 2, rows: [], ignored: [] });
    expect((await preview('hidden', 'k1', 'operator')).status).toBe(404);
    expect((await preview('load', file, 'admin', 'other')).status).toBe(400);
    expect((await preview('load', `sku,price,left\n${'a,1,\n'.repeat(40_000)}`)).status).toBe(413);
    expect((await get('runs')).items).toEqual([]);
  });
});
