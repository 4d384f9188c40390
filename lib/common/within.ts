/** Settles as `work` does or, when that takes too long, as `giveUp` does. */
export function within<T>(ms: number, work: Promise<T>, giveUp: () => T): Promise<T> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => resolve(Promise.resolve().then(giveUp)), ms);
    work.then(
      (value) => {
        clearTimeout(timer);
        resolve(value);
      },
      (error: unknown) => {
        clearTimeout(timer);
        reject(error);
      },
    );
  });
}
