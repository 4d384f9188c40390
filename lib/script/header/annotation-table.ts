import type { AnnotationDefinition } from './annotation.js';
import { IDENTITY_ANNOTATIONS } from './annotations/identity.js';
import { IMPORT_ANNOTATION } from './annotations/import.js';
import { INJECTION_ANNOTATIONS } from './annotations/injection.js';
import { INTERCEPTOR_ANNOTATIONS } from './annotations/interceptors.js';
import { OPERATIONS_ANNOTATIONS } from './annotations/operations.js';
import { PARAM_ANNOTATION } from './annotations/param.js';
import { SECURITY_ANNOTATIONS } from './annotations/security.js';
import { TRANSACTION_ANNOTATIONS } from './annotations/transactions.js';
import { TRIGGER_ANNOTATIONS } from './annotations/triggers.js';

/** Every annotation of the language. */
export const ANNOTATIONS: readonly AnnotationDefinition[] = [
  ...IDENTITY_ANNOTATIONS,
  ...TRANSACTION_ANNOTATIONS,
  ...INTERCEPTOR_ANNOTATIONS,
  ...SECURITY_ANNOTATIONS,
  ...OPERATIONS_ANNOTATIONS,
  PARAM_ANNOTATION,
  ...INJECTION_ANNOTATIONS,
  IMPORT_ANNOTATION,
  ...TRIGGER_ANNOTATIONS,
];

const BY_LOWER_CASE_NAME = new Map(ANNOTATIONS.map((definition) => [definition.name.toLowerCase(), definition]));

/** Finds an annotation by its name in any letter case, without the `@`. */
export function findAnnotation(name: string): AnnotationDefinition | undefined {
  return BY_LOWER_CASE_NAME.get(name.toLowerCase());
}
