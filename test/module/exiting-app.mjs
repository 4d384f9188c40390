// Boots the built package on the libraries in its arguments, and then leaves it to the process to end by itself.
import 'reflect-metadata';
import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { FluidScriptModule, ScriptService } from '../../dist/esm/index.js';

const [appLibrary, userLibrary] = process.argv.slice(2);
const originalEmit = process.emit;
class AppModule {}
Module({ imports: [FluidScriptModule.forRoot({ appLibrary, userLibrary, watch: true })] })(AppModule);

try {
  const app = await NestFactory.createApplicationContext(AppModule, { logger: false, abortOnError: false });
  const endless = app.get(ScriptService).run('endless');
  const outcome = endless.catch((error) => error.code);
  await app.close();
  console.log(await outcome);
} catch (error) {
  console.log(error.code);
}
console.log(process.emit === originalEmit ? 'restored' : 'patched');
