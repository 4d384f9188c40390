export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function isPlain(value: object): boolean {
  const prototype: object | null = Object.getPrototypeOf(value);
  // The last test finds the plain objects of another realm, such as Jest's.
  return prototype === Object.prototype || prototype === null || Object.getPrototypeOf(prototype) === null;
}
