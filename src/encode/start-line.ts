import { refuse, type SerializeErrorCode } from '../message/errors.js';
import { statusText } from '../message/status.js';
import type { Version } from '../message/types.js';
import { checkString, expected, expectedWord } from '../syntax/arguments.js';
import { fromByteString } from '../syntax/byte-string.js';
import { ByteClass, isToken, skipIn } from '../syntax/bytes.js';
import { quoteByte, quoteUrl, quoteWord } from '../syntax/quote.js';
import { splitTarget } from '../syntax/target.js';
import { writeBytes, writeText } from './scratch.js';

/**
 * The HTTP/1.1 status lines with their standard phrases, cached by status. Building and writing one
 * afresh costs as much as two headers.
 */
const usualLines: Uint8Array[] = [];

export function checkVersion(version: Version): void {
  if (version !== '1.1' && version !== '1.0') {
    refuse('invalid-version', expectedWord('version', `'1.0' or '1.1'`, version));
  }
}

function checkText(code: SerializeErrorCode, name: string, text: string, allowed: ByteClass): void {
  const at = skipIn(allowed, checkString(name, text), 0);
  if (at < text.length) {
    refuse(code, `${name} ${quoteUrl(text)} has ${quoteByte(text.charCodeAt(at))} at index ${at}`);
  }
}

/** status-line = HTTP-version SP status-code SP [ reason-phrase ], and CRLF */
export function writeStatusLine(
  version: Version,
  status: number,
  reason: string | undefined,
): void {
  checkVersion(version);
  if (!Number.isInteger(status) || status < 100 || status > 999) {
    refuse('invalid-status', expected('status', 'a whole number from 100 to 999', status));
  }
  if (reason !== undefined) checkText('invalid-reason', 'reason', reason, ByteClass.Value);
  if (reason !== undefined || version === '1.0') {
    writeText(`HTTP/${version} ${status} ${reason ?? statusText(status)}\r\n`);
  } else {
    usualLines[status] ??= fromByteString(`HTTP/1.1 ${status} ${statusText(status)}\r\n`);
    writeBytes(usualLines[status]);
  }
}

/** request-line = method SP request-target SP HTTP-version, and CRLF */
export function writeRequestLine(
  method: string,
  target: string,
  version: Version,
  takesAnyTarget: boolean,
): void {
  checkVersion(version);
  if (!isToken(checkString('method', method))) {
    refuse('invalid-method', `method ${quoteWord(method)} is not a token`);
  }
  checkText('invalid-target', 'target', target, ByteClass.Target);
  const parts = splitTarget(method, target);
  if (target === '') refuse('invalid-target', 'the target is empty');
  if (typeof parts === 'string' && !takesAnyTarget) {
    refuse(
      'invalid-target',
      `target ${quoteUrl(target)} ${parts}; set allow.anyTarget to write it`,
    );
  }
  writeText(`${method} ${target} HTTP/${version}\r\n`);
}
