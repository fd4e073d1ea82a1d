/** First in, first out. An array's own `shift` moves every member, which makes a deep queue quadratic. */
export class Queue<T> {
  private members: (T | undefined)[];
  private first = 0;

  constructor(members: T[] = []) {
    this.members = members;
  }

  get length(): number {
    return this.members.length - this.first;
  }

  /** The index must be below `length`. */
  at(index: number): T {
    return this.members[this.first + index] as T;
  }

  /** Negative if it is no member. */
  indexOf(member: T): number {
    return this.members.indexOf(member, this.first) - this.first;
  }

  push(member: T): void {
    this.members.push(member);
  }

  /** The queue must not be empty. */
  shift(): T {
    const member = this.at(0);
    this.members[this.first++] = undefined;
    if (2 * this.first >= this.members.length) {
      this.members = this.members.slice(this.first);
      this.first = 0;
    }
    return member;
  }

  replaceFirst(member: T): void {
    this.members[this.first] = member;
  }

  keepFirst(count: number): void {
    this.members.length = this.first + count;
  }
}
