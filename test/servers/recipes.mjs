import { once } from 'node:events';
import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { delimiter, join } from 'node:path';
import mysql from 'mysql2/promise';
import pg from 'pg';
import { HOST } from './server.mjs';

const DEBIAN_POSTGRES = '/usr/lib/postgresql';

function find(program, debianPackage) {
  const versions = existsSync(DEBIAN_POSTGRES) ? readdirSync(DEBIAN_POSTGRES).sort((a, b) => +b - +a) : [];
  const folders = [
    ...versions.map((version) => join(DEBIAN_POSTGRES, version, 'bin')),
    ...(process.env.PATH ?? '').split(delimiter),
    '/usr/sbin',
  ];
  const found = folders.map((folder) => join(folder, program)).find(existsSync);
  if (!found) throw new Error(`${program} is not installed. On Debian: apt-get install ${debianPackage}`);
  return found;
}

async function send(connection, sql) {
  try {
    await connection.query(sql);
  } finally {
    await connection.end();
  }
}

const postgres = {
  username: 'postgres',
  crashSignal: 'SIGQUIT',
  prepare: (folder) => [
    find('initdb', 'postgresql'),
    `--pgdata=${folder}/data`,
    ...'--username=postgres --auth=trust --encoding=UTF8 --no-sync'.split(' '),
  ],
  command: (folder, port) => [
    find('postgres', 'postgresql'),
    '-D',
    `${folder}/data`,
    ...`--port=${port} --listen_addresses=${HOST} --unix_socket_directories= --fsync=off`.split(' '),
  ],
  async execute(port, sql) {
    const client = new pg.Client({ host: HOST, port, user: 'postgres', database: 'postgres' });
    await client.connect();
    await send(client, sql);
  },
  ping: (port) => postgres.execute(port, 'SELECT 1'),
};

const mariadbSettings = (folder) => [
  '--no-defaults',
  `--datadir=${folder}/data`,
  ...'--innodb-log-file-size=8M --innodb-flush-log-at-trx-commit=2 --debug-no-sync --skip-name-resolve'.split(' '),
];

const mariadb = {
  username: 'root',
  crashSignal: 'SIGKILL',
  prepare: (folder) => [
    find('mariadb-install-db', 'mariadb-server'),
    ...mariadbSettings(folder),
    '--auth-root-authentication-method=normal',
    '--skip-test-db',
  ],
  command: (folder, port) => [
    find('mariadbd', 'mariadb-server'),
    ...mariadbSettings(folder),
    `--socket=${folder}/socket`,
    ...`--port=${port} --bind-address=${HOST} --character-set-server=utf8mb4`.split(' '),
  ],
  execute: async (port, sql) => send(await mysql.createConnection({ host: HOST, port, user: 'root' }), sql),
  ping: (port) => mariadb.execute(port, 'SELECT 1'),
};

const redis = {
  crashSignal: 'SIGKILL',
  prepare: () => [find('redis-server', 'redis-server'), '--version'],
  command: (folder, port) => [
    find('redis-server', 'redis-server'),
    ...`--port ${port} --bind ${HOST} --dir ${folder} --appendonly yes --appendfsync no`.split(' '),
  ],
  async ping(port) {
    const socket = connect(port, HOST).end('PING\r\n');
    const [answer] = await once(socket, 'data');
    if (!String(answer).startsWith('+PONG')) throw new Error(String(answer));
  },
};

/** A node that has no slots yet. Its bus listens on `busPort`. */
export const redisNode = (busPort) => ({
  ...redis,
  command: (folder, port) => [...redis.command(folder, port), '--cluster-enabled', 'yes', '--cluster-port', busPort],
});

/** Stands before the PostgreSQL at `serverPort`. `setting` is one more line of its configuration. */
export const pgBouncer = (serverPort, setting = '') => ({
  crashSignal: 'SIGKILL',
  prepare: () => [find('pgbouncer', 'pgbouncer'), '--version'],
  command(folder, port) {
    const own = `listen_addr = ${HOST}\nlisten_port = ${port}\nunix_socket_dir =\nauth_type = any\n${setting}`;
    const file = join(folder, 'pgbouncer.ini');
    writeFileSync(file, `[databases]\n* = host=${HOST} port=${serverPort} user=postgres\n[pgbouncer]\n${own}\n`);
    return [find('pgbouncer', 'pgbouncer'), file];
  },
  ping: postgres.ping,
});

/** The databases go by TypeORM's name for their driver. */
export const RECIPES = { postgres, mariadb, redis };
