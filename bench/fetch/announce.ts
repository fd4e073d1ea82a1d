import process from 'node:process';

/** Tells the parent the port, and stops when the parent closes our input or is gone. */
export function announce(port: number): void {
  process.stdout.write(`${port}\n`);
  process.stdin.on('end', () => process.exit()).resume();
}
