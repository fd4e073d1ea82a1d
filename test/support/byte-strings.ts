export const bytes = (string) => Uint8Array.from(string, (character) => character.charCodeAt(0));
export const text = (data) => Array.from(data, (byte) => String.fromCharCode(byte)).join('');
