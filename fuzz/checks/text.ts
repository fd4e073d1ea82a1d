// Text here has one code unit per byte.
export const toBytes = (text: string): Uint8Array => new Uint8Array(Buffer.from(text, 'latin1'));
export const toText = (bytes: Uint8Array): string => Buffer.from(bytes).toString('latin1');
