const quoted = (text) => `'${text}'`;
const hex = { to: (text) => text && Buffer.from(text, 'hex'), from: (bytes) => bytes?.toString('hex') };
const bigInt = { to: (value) => value?.toString(), from: (value) => (value == null ? value : BigInt(value)) };
const prefixed = { to: (text) => Number(text?.slice(3)), from: (number) => `no-${number}` };
const ROLES = ['viewer', 'editor', '2', 'admin', '1'];
const WORDS = ['a', 'a_b', 'b', 'b_c', 'c', "o''k", 'Zed', 'é', '10', '9', '', ':x', '?', 'NULL', '9007199254740993'];

/** Each kind of key column on a database: its options, and a random value as SQL. `below(n)` is a random integer. */
export function keyKinds(type, below): Record<string, [column: object, value: () => string]> {
  const by = (sqlite, postgres, mariadb) => ({ postgres, mariadb })[type] ?? sqlite;
  const pick = (list) => list[below(list.length)];
  const digits = (count) => Array.from({ length: count }, () => pick(['00', '27', '5c', '80', 'ff'])).join('');
  const big = () => String(pick([1909000000000000000n, -(2n ** 63n), 2n ** 53n - 8n, 0n]) + BigInt(below(16)));
  const binary = by({ type: 'blob' }, { type: 'bytea' }, { type: 'binary', length: 16 });
  const bytes = () => by(`X'#'`, `'\\x#'`, `X'#'`).replace('#', digits(16));
  const time = () => quoted(`2024-03-31 0${below(2)}:30:00.00${below(2)}${pick(['000', '001', '500', '999'])}`);
  return {
    integer: [{ type: 'int' }, () => String(below(40) - 10)],
    text: [{ type: 'varchar', length: 20 }, () => quoted(pick(WORDS))],
    enum: [{ type: by('simple-enum', 'enum', 'enum'), enum: ROLES }, () => quoted(pick(ROLES))],
    boolean: [{ type: 'boolean' }, () => pick(['TRUE', 'FALSE'])],
    bigint: [{ type: 'bigint' }, big],
    BigInt: [{ type: 'bigint', transformer: bigInt }, big],
    transformed: [{ type: 'int', transformer: prefixed }, () => String(below(30))],
    binary: [binary, bytes],
    'binary uuid': [{ ...binary, transformer: hex }, bytes],
    uuid: [
      { type: by('varchar', 'uuid', 'uuid') },
      () => quoted(`${digits(4)}-${digits(2)}-${pick('147')}000-8000-${digits(6)}`),
    ],
    timestamp: [by({ type: 'datetime' }, { type: 'timestamptz' }, { type: 'datetime', precision: 6 }), time],
    day: [{ type: 'date' }, () => quoted(`2024-0${1 + below(9)}-1${below(3)}`)],
    decimal: [
      { type: 'decimal', precision: 30, scale: 20 },
      () => `${below(3)}.1${'0'.repeat(by(5, 18, 18))}${below(9)}`,
    ],
    float: [{ type: by('real', 'real', 'float') }, () => String((below(30) - 5) / 10)],
  };
}
