import { window } from 'vscode';
import type { ParamInfo } from '../../../lib/runtime/script-info.js';

const SENT_AS_TEXT = ['string', 'number', 'integer', 'boolean', 'Date'];

/** Undefined when the reader backs out. An empty answer leaves a parameter to its default. */
export async function askParams(declared: ParamInfo[]): Promise<Record<string, unknown> | undefined> {
  const params: Record<string, unknown> = {};
  for (const param of declared) {
    const text = await askFor(param);
    if (text === undefined) return undefined;
    if (text !== '') params[param.name] = param.array || !SENT_AS_TEXT.includes(param.type) ? fromJson(text) : text;
  }
  return params;
}

function askFor({
  name,
  type,
  array,
  choices,
  description,
  secret,
  default: preset,
}: ParamInfo): Thenable<string | undefined> {
  const title = `${name}: ${type}${array ? '[], as JSON' : ''}`;
  if (choices && !array && !secret) return window.showQuickPick(choices.map(String), { title, ignoreFocusOut: true });
  return window.showInputBox({
    title,
    prompt: description,
    placeHolder: JSON.stringify(preset),
    password: secret,
    ignoreFocusOut: true,
  });
}

function fromJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}
