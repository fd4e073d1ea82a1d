// Stands in for node:assert/strict. A method that is missing here fails the test that calls it.

/** What an object holds beside its enumerable properties. */
function contentsOf(value) {
  if (value instanceof Map || value instanceof Set) return [...value];
  if (value instanceof Error) return [value.name, value.message];
  if (value instanceof Date) return value.getTime();
  if (value instanceof ArrayBuffer) return new Uint8Array(value);
  if (value instanceof RegExp) return `${value}`;
  return value.length;
}

const keysOf = (value) =>
  Reflect.ownKeys(value).filter((key) => Object.prototype.propertyIsEnumerable.call(value, key));

/** Stricter than Node in one way: the order in a Map or a Set counts. */
function isSame(left, right) {
  if (Object.is(left, right)) return true;
  if (!left || !right || typeof left !== 'object' || typeof right !== 'object') return false;
  if (Object.getPrototypeOf(left) !== Object.getPrototypeOf(right)) return false;
  if (!isSame(contentsOf(left), contentsOf(right))) return false;
  if (left instanceof Uint8Array) return left.every((byte, at) => byte === right[at]);
  const keys = keysOf(left);
  return (
    keys.length === keysOf(right).length &&
    keys.every((key) => Object.hasOwn(right, key) && isSame(left[key], right[key]))
  );
}

function fail(message) {
  throw message instanceof Error ? message : new Error(message);
}

const comparing = (words, holds) => (got, wanted, message) => {
  if (!holds(got, wanted)) fail(message ?? `${show(got)} ${words} ${show(wanted)}`);
};

const show = (value) => (value instanceof RegExp ? value : JSON.stringify(value)?.slice(0, 500));

export default {
  fail,
  ok: (value, message) => void (value || fail(message ?? `${show(value)} is falsy`)),
  equal: comparing('is not', Object.is),
  notEqual: comparing('is', (got, wanted) => !Object.is(got, wanted)),
  deepEqual: comparing('differs from', isSame),
  match: comparing('lacks', (got, pattern) => typeof got === 'string' && pattern.test(got)),
  doesNotMatch: comparing('has', (got, pattern) => typeof got === 'string' && !pattern.test(got)),
};
