/** What a call gives or throws, as text: all of it but an error's wording. */
export function observe(call: () => unknown): string {
  try {
    return describe(call());
  } catch (error) {
    return `throws ${describe(error)}`;
  }
}

function describe(value: unknown): string {
  if (typeof value === 'string') return `${value.length}'${value}'`;
  if (typeof value !== 'object' || value === null) return String(value);
  let text = `${value.constructor.name}(`;
  if (value instanceof Uint8Array) text += describe(Buffer.from(value).toString('latin1'));
  else if (value instanceof Date) text += value.getTime();
  else if (Array.isArray(value) || value instanceof Map) text += [...value].map(describe).join();
  // An error's message and stack are not enumerable.
  else for (const [key, member] of Object.entries(value)) text += `${key}: ${describe(member)}, `;
  return `${text})`;
}
