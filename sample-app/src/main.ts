import { randomUUID } from 'node:crypto';
import { StandardSchemaValidationPipe } from '@nestjs/common';
import { ConfigService } from '@nestjs/config';
import { NestFactory } from '@nestjs/core';
import session from 'express-session';
import { AppModule } from './app.module.js';
import { firstSteps } from './first-steps.js';

const app = await NestFactory.create(AppModule);
const config = app.get(ConfigService);
app.useGlobalPipes(new StandardSchemaValidationPipe());
// The sessions are kept in memory and end with the process, so their secret may too.
app.use(session({ secret: randomUUID(), resave: false, saveUninitialized: true, cookie: { sameSite: 'lax' } }));

// The shop has no sign-in, so it is reachable from this machine only.
await app.listen(config.getOrThrow<number>('port'), '127.0.0.1');

// enableShutdownHooks() would end by raising the signal again, which npm and process managers report as a failure.
let closing: Promise<void> | undefined;
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => void (closing ??= app.close()));

console.log(firstSteps(await app.getUrl(), config));
