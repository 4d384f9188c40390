/** For each entry of `resources` from a descriptor's file, its value with every number and boolean as it was written. */
export const writtenValues = new WeakMap<object, unknown>();
