import { Module } from '@nestjs/common';
import { boot } from '../../support/app.js';

export function script(annotations, body = '') {
  const lines = [annotations].flat().map((line) => ` * ${line}\n`);
  return `/**\n${lines.join('')} */\n${body}\n`;
}

/** Boots an app with one script, and runs it. */
export async function resultOf(annotations, body, settings = {}) {
  const { scripts } = await boot({ ...settings, app: { 'probe.ts': script(annotations, body) } });
  return scripts.run('probe');
}

/** The one problem of a script that must not load. */
export async function problemOf(annotations, settings = {}, body = '') {
  const { scripts } = await boot({ ...settings, user: { 'probe.ts': script(annotations, body) } });
  const problems = scripts.problems();
  if (problems.length !== 1) throw new Error(`Expected one problem, but got ${JSON.stringify(problems)}`);
  return problems[0];
}

/** Each call gives another class, whatever the name. */
export function classNamed(name): any {
  return { [name]: class {} }[name];
}

export function moduleNamed(name, metadata) {
  const module = classNamed(name);
  Module(metadata)(module);
  return module;
}
