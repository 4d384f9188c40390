import type { Inference } from './inference.js';
import { describeField, fieldsOf } from './members.js';
import { describeAll, type Described, type Shape } from './shape.js';
import { argumentIndex, is } from './tokens.js';
import { FIND_OPTIONS } from './typeorm.js';

const MAX_DEPTH = 20;

interface Literal {
  holds: 'options' | 'fields' | 'relations';
  entity: Shape;
}

/** The keys of the object that opens at `open`, when it is meant for TypeORM. */
export function objectKeys(inference: Inference, open: number): Described[] | undefined {
  const literal = literalAt(inference, open, 0);
  if (!literal) return undefined;
  if (literal.holds === 'options') return describeAll(FIND_OPTIONS);
  const fields = fieldsOf(literal.entity, inference.catalogue) ?? [];
  return fields.filter(({ relation }) => relation || literal.holds === 'fields').map(describeField);
}

function literalAt(inference: Inference, open: number, depth: number): Literal | undefined {
  const { tokens, catalogue } = inference;
  const { parent } = tokens[open]!;
  if (depth > MAX_DEPTH || !is(tokens[open - 1], '(', '[', ',', ':')) return undefined;
  if (is(tokens[parent], '[')) return literalAt(inference, parent, depth + 1);
  if (!is(tokens[parent], '{')) return argumentAt(inference, parent, open);

  const outer = literalAt(inference, parent, depth + 1);
  const key = tokens[open - 2]?.text ?? '';
  if (!outer) return undefined;
  if (outer.holds === 'options') {
    if (key === 'relations') return { ...outer, holds: key };
    return ['where', 'select', 'order'].includes(key) ? { ...outer, holds: 'fields' } : undefined;
  }
  const field = fieldsOf(outer.entity, catalogue)?.find(({ name }) => name === key);
  const entity = field && describeField(field).shape;
  return entity && { ...outer, entity };
}

function argumentAt(inference: Inference, call: number, index: number): Literal | undefined {
  const { tokens } = inference;
  const { owner, method } = inference.call(call);
  const holds = method?.takes?.[argumentIndex(tokens, call, index)];
  const type = method?.takes?.[0] === 'entity' ? tokens[call + 1]?.text : owner?.entity;
  return type !== undefined && (holds === 'options' || holds === 'fields') ? { holds, entity: { type } } : undefined;
}
