import { window } from 'vscode';
import type { ParamInfo } from '../../../lib/execution/script-info.js';
import { hasRounded, TOO_MANY_DIGITS } from '../../../lib/script/params/rounding.js';

/** The app converts these from text, and checks them. */
const SENT_AS_TEXT = ['string', 'number', 'integer', 'boolean', 'Date'];

/** Undefined when the user backs out. An empty answer leaves a parameter to its default. */
export async function askParams(declared: ParamInfo[]): Promise<Record<string, unknown> | undefined> {
  const params: Record<string, unknown> = {};
  for (const [index, param] of declared.entries()) {
    const title = `${param.name}: ${param.type}${param.array ? '[], as JSON' : ''} (${index + 1}/${declared.length})`;
    const choices = param.type === 'boolean' ? [true, false] : param.choices;
    const text = await (choices && !param.array && !param.secret ? pick(param, title, choices) : type(param, title));
    if (text === undefined) return undefined;
    if (text !== '') params[param.name] = isJson(param) ? fromJson(text) : text;
  }
  return params;
}

function isJson({ array, type: name }: ParamInfo): boolean {
  return array || !SENT_AS_TEXT.includes(name);
}

async function pick(param: ParamInfo, title: string, choices: unknown[]): Promise<string | undefined> {
  const items = choices.map((choice) => ({ label: String(choice), text: String(choice) }));
  if (param.optional) items.unshift({ label: whenLeftOut(param), text: '' });
  return (await window.showQuickPick(items, { title, placeHolder: param.description, ignoreFocusOut: true }))?.text;
}

function type(param: ParamInfo, title: string): Thenable<string | undefined> {
  return window.showInputBox({
    title,
    prompt: param.description,
    placeHolder: param.optional ? whenLeftOut(param) : undefined,
    password: param.secret,
    ignoreFocusOut: true,
    validateInput(text) {
      if (text === '') return param.optional ? undefined : `${param.name} is required.`;
      if (isJson(param) && fromJson(text) !== text && hasRounded(text)) {
        return `A number here ${TOO_MANY_DIGITS}. Put it in double quotes.`;
      }
      return param.array && !Array.isArray(fromJson(text)) ? 'Give a JSON list, such as [1, 2] or ["a"].' : undefined;
    },
  });
}

function whenLeftOut({ default: preset, secret }: ParamInfo): string {
  return preset === undefined || secret ? 'Not given' : `Default: ${JSON.stringify(preset)}`;
}

function fromJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}
