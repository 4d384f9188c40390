export interface Linked<T> {
  previous: T | undefined;
  next: T | undefined;
}

/** For items that come and go within a microsecond, which a `Set` would spend on hashing them. */
export class LinkedList<T extends Linked<T>> {
  last: T | undefined = undefined;

  add(item: T): void {
    item.previous = this.last;
    if (this.last) this.last.next = item;
    this.last = item;
  }

  /** Does nothing the second time. */
  remove(item: T): void {
    const { previous, next } = item;
    if (previous) previous.next = next;
    if (next) next.previous = previous;
    if (this.last === item) this.last = previous;
    item.previous = item.next = undefined;
  }

  /** A copy, oldest first. With `isNew`, only of the latest items that pass it. */
  items(isNew: (item: T) => boolean = () => true): T[] {
    const items: T[] = [];
    for (let item = this.last; item && isNew(item); item = item.previous) items.push(item);
    return items.reverse();
  }
}
