// A Request does not keep the signal that it is given: it makes one of its own, which follows that one.
// On Node 20 the given one costs a tenth of a whole exchange, and any event target will do there.

export interface Aborter {
  readonly signal: AbortSignal;
  abort(reason: unknown): void;
}

class PlainAborter extends EventTarget implements Aborter {
  aborted = false;
  reason: unknown;

  get signal(): AbortSignal {
    return this as EventTarget as AbortSignal;
  }

  abort(reason: unknown): void {
    this.aborted = true;
    this.reason = AbortSignal.abort(reason).reason;
    this.dispatchEvent(new Event('abort'));
  }
}

function followsPlainAborter(): boolean {
  try {
    const aborter = new PlainAborter();
    const request = new Request('http://localhost/', { signal: aborter.signal });
    aborter.abort(aborter);
    return request.signal instanceof AbortSignal && request.signal.reason === aborter;
  } catch {
    return false;
  }
}

let isPlainEnough: boolean | undefined;

export function createAborter(): Aborter {
  isPlainEnough ??= followsPlainAborter();
  return isPlainEnough ? new PlainAborter() : new AbortController();
}
