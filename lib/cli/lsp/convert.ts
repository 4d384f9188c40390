import { pathToFileURL } from 'node:url';
import * as lsp from 'vscode-languageserver/node.js';
import type { TextDocument } from 'vscode-languageserver-textdocument';
import type { CompletionKind, Completions, Diagnostic, Hover, Span } from '../../library/language/answers.js';
import type { SourcePosition } from '../../library/language/typed/app-index.js';

const SEVERITIES: Record<Diagnostic['severity'], lsp.DiagnosticSeverity> = {
  error: lsp.DiagnosticSeverity.Error,
  warning: lsp.DiagnosticSeverity.Warning,
  info: lsp.DiagnosticSeverity.Information,
};

const KINDS: Record<CompletionKind, lsp.CompletionItemKind> = {
  annotation: lsp.CompletionItemKind.Interface,
  argument: lsp.CompletionItemKind.Field,
  class: lsp.CompletionItemKind.Class,
  constant: lsp.CompletionItemKind.Constant,
  keyword: lsp.CompletionItemKind.Keyword,
  method: lsp.CompletionItemKind.Method,
  property: lsp.CompletionItemKind.Property,
  variable: lsp.CompletionItemKind.Variable,
};

function toRange(document: TextDocument, { from, to }: Span): lsp.Range {
  return { start: document.positionAt(from), end: document.positionAt(to) };
}

export function toDiagnostic(document: TextDocument, diagnostic: Diagnostic): lsp.Diagnostic {
  const { severity, message } = diagnostic;
  return { range: toRange(document, diagnostic), severity: SEVERITIES[severity], source: 'fluid-script', message };
}

export function toCompletionItems(document: TextDocument, completions: Completions): lsp.CompletionItem[] {
  const range = toRange(document, completions);
  return completions.items.map(({ label, kind, insert, detail, documentation }) => ({
    label,
    kind: KINDS[kind],
    detail,
    documentation,
    textEdit: { range, newText: insert ?? label },
  }));
}

/** Both texts are plain, and must not be read as Markdown. */
export function toHover(document: TextDocument, hover: Hover): lsp.Hover {
  const { signature, documentation } = hover;
  const fence = '`'.repeat((signature.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length), 2) + 1);
  const prose = documentation ? `\n\n${documentation.replace(/[\\`*_[\]<>#|~&]/g, '\\$&')}` : '';
  const value = `${fence}typescript\n${signature}\n${fence}${prose}`;
  return { range: toRange(document, hover), contents: { kind: lsp.MarkupKind.Markdown, value } };
}

export function toLocation({ file, line, column }: SourcePosition): lsp.Location {
  const start = { line: line - 1, character: column - 1 };
  return { uri: pathToFileURL(file).href, range: { start, end: start } };
}
