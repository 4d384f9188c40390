import { FindingError } from '../../common/problem.js';
import { didYouMean } from '../../common/suggest.js';
import { ARGUMENT_KINDS, type ArgumentKind, type ArgumentValue } from './argument-kinds.js';
import type { NamedValue } from './syntax/value.js';

export interface ArgumentDefinition {
  /** As in Java, the argument named `value` may be written without its name. */
  name: string;
  alias?: string;
  kind: ArgumentKind;
  summary: string;
  required?: boolean;
  /** The only values of a constant, a class or a key. */
  constants?: readonly string[];
}

export interface AnnotationSyntax {
  name: string;
  example: string;
  arguments: readonly ArgumentDefinition[];
}

function unknownArgument({ name, arguments: known, example }: AnnotationSyntax, entry: NamedValue): string {
  if (known.length === 0) return `@${name} takes no arguments. Write it like ${example}.`;
  if (entry.name === undefined) return `The arguments of @${name} need their names. Write it like ${example}.`;
  const names = known.flatMap((argument) => (argument.alias ? [argument.name, argument.alias] : [argument.name]));
  const fix = didYouMean(entry.name, names) || ` Remove it, or use one of these: ${names.join(', ')}.`;
  return `@${name} has no argument "${entry.name}".${fix}`;
}

/** `@Tags("a", "b")` is `@Tags({"a", "b"})`. */
function gatherList(definition: AnnotationSyntax, entries: NamedValue[]): NamedValue[] {
  const [first] = entries;
  if (first === undefined || entries.length < 2 || entries.some((entry) => entry.name !== undefined)) return entries;
  const unnamed = definition.arguments.find((argument) => argument.name === 'value');
  if (unnamed === undefined || !('list' in ARGUMENT_KINDS[unnamed.kind])) return entries;
  const { offset } = first;
  return [{ offset, value: { kind: 'list', offset, items: entries.map((entry) => entry.value), braces: false } }];
}

/** The arguments of one annotation. Building them throws a `FindingError` unless they fit its definition. */
export class Arguments {
  private readonly given = new Map<string, { offset: number; value: unknown }>();

  constructor(
    private readonly definition: AnnotationSyntax,
    private readonly offset: number,
    entries: NamedValue[],
  ) {
    for (const entry of gatherList(definition, entries)) this.add(entry);
    const missing = definition.arguments.find(({ name, required }) => required && !this.has(name));
    if (missing) throw this.withExample(offset, `${this.label(missing)} is missing.`);
  }

  has(name: string): boolean {
    return this.given.has(name);
  }

  /** `kind` repeats the definition's, to give the result its type. */
  get<Kind extends ArgumentKind>(name: string, _kind: Kind): ArgumentValue<Kind> | undefined {
    return this.given.get(name)?.value as ArgumentValue<Kind> | undefined;
  }

  /** For an argument that the definition marks as required. */
  require<Kind extends ArgumentKind>(name: string, kind: Kind): ArgumentValue<Kind> {
    return this.get(name, kind)!;
  }

  /** Where an argument's value stands, or the annotation when it has none. */
  offsetOf(name: string): number {
    return this.given.get(name)?.offset ?? this.offset;
  }

  /** An error to throw, placed at an argument. */
  fault(name: string, message: string): FindingError {
    return new FindingError(this.offsetOf(name), message);
  }

  private add(entry: NamedValue): void {
    const written = entry.name ?? 'value';
    const argument = this.definition.arguments.find(({ name, alias }) => name === written || alias === written);
    if (argument === undefined) throw new FindingError(entry.offset, unknownArgument(this.definition, entry));
    if (this.has(argument.name)) {
      const synonym = argument.alias ? ` ("${argument.alias}" means the same)` : '';
      throw new FindingError(entry.offset, `${this.label(argument)} is given twice${synonym}. Keep one.`);
    }
    const { convert, expected } = ARGUMENT_KINDS[argument.kind];
    const value = convert(entry.value);
    if (value === undefined) throw this.withExample(entry.value.offset, `${this.label(argument)} must be ${expected}.`);
    this.given.set(argument.name, { offset: entry.value.offset, value });
  }

  private label({ name }: ArgumentDefinition): string {
    return `${name === 'value' ? 'The value' : `The argument "${name}"`} of @${this.definition.name}`;
  }

  private withExample(offset: number, cause: string): FindingError {
    return new FindingError(offset, `${cause} Write it like ${this.definition.example}.`);
  }
}
