/** The members by which the queries of database libraries are told from other objects. */
type Members = Record<string | symbol, unknown> & { expressionMap?: { queryType?: string } };

const has = (value: Members, ...methods: string[]): boolean =>
  methods.every((name) => typeof value[name] === 'function');

/** Being a thenable is not enough: a promise of another library, or Fastify's reply, is at work already. */
const SHAPES: Record<string, (value: Members) => boolean> = {
  knex: (value) => has(value, 'then', 'toSQL'),
  drizzle: (value) => has(value, 'then', 'getSQL'),
  prisma: (value) => value[Symbol.toStringTag] === 'PrismaPromise',
  mongoose: (value) => has(value, 'then', 'exec', 'collation'),
  kysely: (value) => has(value, 'execute', 'compile', 'toOperationNode'),
  typeorm: (value) => /insert|update|delete|restore/.test(value.expressionMap?.queryType ?? ''),
};

/** Whether it is a query that does nothing until it is awaited or executed. */
export function isQuery(value: unknown): value is object {
  if (typeof value !== 'object' || value === null) return false;
  try {
    return ('then' in value || 'execute' in value) && Object.values(SHAPES).some((fits) => fits(value as Members));
  } catch {
    // A proxy may refuse a member that it does not know.
    return false;
  }
}
