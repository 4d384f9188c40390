/** Settles as `work` does or, when that takes too long, as `onTimeout` does. */
export function within<T>(ms: number, work: Promise<T>, onTimeout: () => T): Promise<T> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => resolve(Promise.resolve().then(onTimeout)), ms);
    void work.then(resolve, reject).then(() => clearTimeout(timer));
  });
}
