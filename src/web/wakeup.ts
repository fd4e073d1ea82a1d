/** Lets tasks sleep until something they depend on has changed. Each then checks for itself. */
export class Wakeup {
  private sleepers: (() => void)[] = [];

  wait(): Promise<void> {
    return new Promise((resolve) => this.sleepers.push(resolve));
  }

  notify(): void {
    for (const wake of this.sleepers.splice(0)) wake();
  }
}

/** For a promise whose failure nobody can act on, such as that of a cancel. */
export function ignore(): void {}
