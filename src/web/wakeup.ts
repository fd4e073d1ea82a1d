/** Lets tasks sleep until something they depend on has changed. */
export class Wakeup {
  private woken: Promise<void> | null = null;
  private wake: () => void = ignore;

  wait(): Promise<void> {
    this.woken ??= new Promise((resolve) => {
      this.wake = resolve;
    });
    return this.woken;
  }

  notify(): void {
    this.woken = null;
    this.wake();
  }
}

/** For a promise whose failure nobody can act on, such as that of a cancel. */
export function ignore(): void {}

/** Runs a caller's callback whose failure, thrown or rejected, there is nobody to tell of. */
export function contain(callback: () => unknown): void {
  new Promise((resolve) => resolve(callback())).catch(ignore);
}
