// Serves the built package on a loopback port, with the libraries and the store in its arguments, until it is killed.
import 'reflect-metadata';
import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { bearerTokens, FluidScriptModule } from '../../../dist/esm/index.js';

const [appLibrary, userLibrary, database, token] = process.argv.slice(2);
const http = { mode: 'full', authenticate: bearerTokens({ [token]: { name: 'ada', roles: ['script-admin'] } }) };
const store = { type: 'better-sqlite3', database };
class AppModule {}
Module({ imports: [FluidScriptModule.forRoot({ appLibrary, userLibrary, store, http })] })(AppModule);

const app = await NestFactory.create(AppModule, { logger: ['error'] });
await app.listen(0, '127.0.0.1');
process.on('disconnect', () => process.exit());
process.send(await app.getUrl());
