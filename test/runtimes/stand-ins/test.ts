// Stands in for node:test, which on most runtimes works only under their own test runner.
const tests = [];

export function test(name, body) {
  tests.push({ name, body });
}

/** Runs the tests that have been declared since the last call. */
export async function runTests() {
  const result = { passed: 0, failures: [] };
  for (const { name, body } of tests.splice(0)) {
    try {
      await body();
      result.passed++;
    } catch (error) {
      result.failures.push(
        `${name}: ${error}`.slice(0, 2000) + (error.cause ? `\n${error.cause}` : ''),
      );
    }
  }
  return result;
}
