import fc from 'fast-check';

const EXPRESSIONS = [
  'n++',
  'id(n)',
  'id(id)(n)',
  'box?.get(n)',
  'box.none?.(n++)',
  'box.none?.a.b(n++).c',
  '(box?.get)(n)',
  'box.next',
  'new Counter(n).twice',
  'tag`a${id(n)}`',
  '`${id(n)}`',
  '(() => id(n))()',
  '(() => ({ n }))().n',
  'typeof id(n)',
  '[...pair(n)].length',
  'Math.max(id(n), 2)',
  '(id(1), id(n))',
  'id(n) ? id(1) : id(2)',
  '((a = id(n)) => a)()',
  'typeof id(strict([]))',
  'typeof id(revoked())',
  '((a, b = 1) => id(a)).length + (() => {}).name + box.get.name',
  '(function () { return arguments.length + (() => id(arguments[1]))() })(1, n)',
  '(function () { return new.target === undefined && this === undefined })()',
  '[3, n, 1].sort((a, b) => id(a) - b)[1]',
  '[n].forEach((item) => log(item))',
  'new (class { a = id(n); b = () => id(this.a); [id("c")] = 1 })().b()',
  '({ then(a, b) { return a.call(box, n) + b } }).then(function (a) { return this.base + a }, 1)',
];
const AWAITS = [
  'await n++',
  'await later(n)',
  '(await later(2)) ** 2',
  'await(await later(id))(n)',
  'await (async () => later(n))()',
  'await { then(resolve) { resolve(n) } }',
  'await new Promise((resolve) => resolve(n))',
  'typeof await strict({})',
  'await { get then() { n++; return (resolve) => resolve(n) } }',
  'await later(n).then(id).finally(() => log(n))',
  'await Promise.reject(n).then(null).catch((error) => error + 1)',
  '(await Promise.allSettled([later(n), Promise.reject(n)])).length',
];

export const PRELUDE = `
  const out = []; let n = 0, v;
  const log = (value) => { out.push(value) }, id = (value) => value, later = async (value) => value;
  const tag = (parts, value) => parts[0] + value;
  const box = { base: 3, get(value) { return this.base + value }, get next() { return ++n } };
  const strict = (target) => new Proxy(target, { has() { throw 'has' }, get(_, key) { if (key !== 'then') throw 'get' } });
  const revoked = () => { const { proxy, revoke } = Proxy.revocable({}, {}); revoke(); return proxy };
  const counted = (symbol) => ({ get [symbol]() { n++; return () => pair(n) } });
  class Counter { #n; constructor(n) { this.#n = n } get twice() { return this.#n * 2 } }
  function* pair(value) { try { yield value; yield value + 1 } finally { log('closed') } }
`;

function expression({ canAwait, canYield }) {
  return fc.constantFrom(
    ...EXPRESSIONS,
    ...(canAwait ? AWAITS : []),
    ...(canYield ? ['(yield n)', '(yield* pair(n))'] : []),
  );
}

const built = new Map();

function statement(place) {
  const key = JSON.stringify(place);
  if (!built.has(key))
    built.set(
      key,
      place.depth === 0 ? simple(place) : fc.oneof(simple(place), { weight: 4, arbitrary: compound(place) }),
    );
  return built.get(key);
}

function simple(place) {
  const forms = [
    (e) => `log(${e})`,
    (e) => `v = ${e}`,
    (e) => `n += Number(${e}) || 1`,
    (e) => `if (n % 5 === 4) throw { code: ${e} }`,
    () => 'log(v)',
    ...(place.canYield ? [(e) => `yield ${e}`] : []),
  ];
  return fc
    .tuple(fc.constantFrom(...forms), expression(place), fc.constantFrom(';', '\n', ' // note\n'))
    .map(([form, e, end]) => form(e) + end);
}

function compound(place) {
  const depth = place.depth - 1;
  const inner = statement({ ...place, depth });
  const within = (canAwait, canYield) => statement({ canAwait, canYield, depth });
  const form = (write, body = inner) => fc.tuple(body, body, expression(place)).map(([a, b, e]) => write(a, b, e));
  const label = `outer${depth}`;
  const forms = [
    form((a, b) => `{${a}${b}}`),
    form((a, b, e) => `if (${e}) {${a}} else ${b}`),
    form((a) => `for (let i = 0; i < 2; i++) ${a}`),
    form((a, _, e) => `for (var key in { a: ${e}, b: 2 }) ${a}`),
    form((a, _, e) => `for (const item of pair(${e}))${a}`),
    form((a) => `for (const item of counted(Symbol.iterator)) ${a}`),
    form((a) => `{let i = 0; while (i++ < 2) ${a}}`),
    form((a) => `{let i = 0; do ${a} while (i++ < 1)}`),
    form(
      (a, b) =>
        `${label}: for (const x of pair(0)) for (const y of [0, 1]) {${a}if (x) break ${label}\nif (y) continue ${label}\n${b}}`,
    ),
    form((a, b) => `${label}: {${a}if (n % 2) break ${label}\n${b}}`),
    form((a, b) => `{const [first] = pair(n); for (const item of new Set(pair(first))) {${a}${b}}}`),
    form(
      (a, b) =>
        `{const steps = function* () { try {${a}} catch (error) { yield error } finally {${b}} }(); try { log([steps.next(), steps.throw(n), steps.return(1)]) } catch (error) { log(error) }}`,
      within(false, true),
    ),
    form((a, b, e) => `switch (n % 3) {case 0:${a}case ${e}:${b}break\ndefault:log('other')}`),
    form((a, b) => `try{${a}}catch({ code = id(0), ...rest }){log(code);${b}}`),
    form((a, b) => `try{${a}throw [n]}catch{${b}}`),
    form((a, b) => `try{${a}}catch(error){log(error)}finally{${b}}`),
    form((a, b) => `for (const x of [0, 1]) try{${a}}finally{${b}if (x) continue}`),
    form((a, b) => `log(function () { try {${a}return n++\n} finally {${b}} }());`, within(false, false)),
    form((a, b) => `log({ get value() {${a}${b}return n } }.value);`, within(false, false)),
    form(
      (a, b) =>
        `{class A extends Counter { static {${a}} field = id(n)\nconstructor() { super(n)\n${b}} } log(new A().field)}`,
      within(false, false),
    ),
    form(
      (a, b) => `for (const item of function* () {${a}${b}}()) { log(item); if (n % 2) break }`,
      within(false, true),
    ),
  ];
  const asyncForms = [
    form((a, b) => `log(await (async () => {${a}${b}return later(n) })());`, within(true, false)),
    form((a) => `for await (const item of counted(Symbol.asyncIterator)) ${a}`),
    form((a) => `for await (const item of [later(1), 2]) ${a}`),
    form(
      (a, b) =>
        `for await (const item of async function* () { try {${a}return later(n) } finally {${b}} }()) { log(item); if (n % 2) break }`,
      within(true, true),
    ),
  ];
  return fc.oneof(...forms, ...(place.canAwait ? asyncForms : []));
}

/** Bodies that always end, and return everything that they observed. */
export const programs = fc
  .array(statement({ canAwait: true, canYield: false, depth: 3 }), { minLength: 1, maxLength: 4 })
  .map((statements) => `${PRELUDE}try {${statements.join('')}} catch (error) { log(error) }\nreturn [out, n, v]`);
