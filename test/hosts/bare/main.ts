import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { FluidScriptModule, ScriptService, type FluidScriptOptions } from 'nestjs-fluid-script';
import { testScript } from 'nestjs-fluid-script/testing';

async function evaluate(source: string, options: FluidScriptOptions = {}) {
  class Root {}
  Module({ imports: [FluidScriptModule.forRoot(options)] })(Root);
  const app = await NestFactory.createApplicationContext(Root, { logger: false, abortOnError: false });
  const result = app.get(ScriptService).evaluate(source);
  return result.finally(() => app.close());
}

const attempts = [
  evaluate('return $SCRIPTS.run("answer")'),
  evaluate('/** @WebServiceRef(wsdlLocation = "hello.wsdl") Hello hello */'),
  evaluate('', { store: { type: 'better-sqlite3', database: 'store.sqlite' } }),
  testScript('fluid-scripts/answer.ts'),
];
console.log(JSON.stringify(await Promise.all(attempts.map((attempt) => attempt.catch((error) => error.message)))));
