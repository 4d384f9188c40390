/** Gives one object a property of its own. Returns an undo function, which leaves a later override in place. */
export function override<T extends object, K extends keyof T>(target: T, key: K, value: T[K]): () => void {
  const previous = Object.getOwnPropertyDescriptor(target, key);
  Object.defineProperty(target, key, { value, configurable: true, writable: true });
  return () => {
    if (target[key] !== value) return;
    if (previous) Object.defineProperty(target, key, previous);
    else delete target[key];
  };
}
