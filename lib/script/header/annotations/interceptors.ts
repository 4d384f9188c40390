import type { AnnotationDefinition } from '../annotation.js';

export const INTERCEPTOR_ANNOTATIONS: readonly AnnotationDefinition[] = [
  {
    name: 'Interceptors',
    summary: 'Wraps each run in these providers, after the default interceptors and in the order written.',
    example: '@Interceptors({Audit.class, Retry.class})',
    arguments: [{ name: 'value', kind: 'classes', required: true, summary: 'Providers with aroundInvoke.' }],
    apply({ args }, { header }) {
      header.interceptors = args.require('value', 'classes');
    },
  },
  {
    name: 'ExcludeDefaultInterceptors',
    summary: "Leaves out the interceptors of the module's options.",
    example: '@ExcludeDefaultInterceptors',
    arguments: [],
    apply(_use, { header }) {
      header.excludeDefaultInterceptors = true;
    },
  },
];
