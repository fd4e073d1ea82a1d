// One connection to the server under audit. Every wait has an end, and no body is kept.
import { Buffer } from 'node:buffer';
import { connect, type Socket } from 'node:net';
import { clearTimeout, setTimeout } from 'node:timers';
import { ResponseDecoder, type ResponseHead } from 'h1codec';
import type { Answer, Reply } from './judge.ts';

/** The audit judges how a server reads, and so forgives what it can in how the server writes. */
const allow = {
  chunkedWithLength: true,
  controlsInValues: true,
  invalidHeaderLines: true,
  legacyTransferEncoding: true,
  looseStatusLine: true,
};
const STATUS_LINE = /HTTP\/1\.[01] (\d{3})( [ -~]{0,80})?\r\n/;
/** More than `STATUS_LINE` can match. */
const OVERLAP = 128;

export class Line {
  private readonly socket: Socket;
  private readonly unread: Uint8Array[] = [];
  private isClosed = false;
  /** No framing says where the next answer would begin. */
  isAdrift = false;
  private wake = (): void => {};

  private constructor(socket: Socket) {
    this.socket = socket;
    const noteClose = (): void => {
      this.isClosed = true;
      this.wake();
    };
    // A server may refuse a request before all of it is sent, so an error counts as a close.
    socket.on('error', noteClose).on('end', noteClose).on('close', noteClose);
    socket.on('data', (bytes) => {
      this.unread.push(bytes);
      this.wake();
    });
  }

  /** It rejects with the system's error if nothing accepts the connection. */
  static open(host: string, port: number, waitMs: number): Promise<Line> {
    return new Promise((resolve, reject) => {
      const socket = connect({ host, port, noDelay: true });
      const line = new Line(socket);
      const timer = setTimeout(() => fail({ code: 'ETIMEDOUT' }), waitMs);
      function fail(error: unknown): void {
        clearTimeout(timer);
        socket.destroy();
        reject(error);
      }
      socket.once('error', fail).once('connect', () => {
        clearTimeout(timer);
        socket.off('error', fail);
        resolve(line);
      });
    });
  }

  send(wire: string): void {
    if (!this.isClosed) this.socket.write(Buffer.from(wire, 'latin1'));
  }

  /** Closes our sending side. */
  end(): void {
    this.socket.end();
  }

  destroy(): void {
    this.socket.destroy();
  }

  /** Reads the next final answer, or with `takes100` a 100 too. One time limit holds for all of that. */
  async next(waitMs: number, method = 'POST', takes100 = false): Promise<Reply> {
    const end = performance.now() + waitMs;
    if (this.isAdrift) return this.findAnswer(end);
    const decoder = new ResponseDecoder({ allow });
    decoder.expect(method);
    let answer: Answer | null = null;
    let hasInterim = false;
    let start = '';
    for (let bytes = await this.read(end); bytes; bytes = await this.read(end)) {
      start += Buffer.from(bytes.subarray(0, OVERLAP - start.length)).toString('latin1');
      decoder.push(bytes);
      for (let event = decoder.next(); event; event = decoder.next()) {
        if (event.kind === 'error') {
          // A further answer may lie in the same read.
          this.unread.unshift(bytes);
          return this.drift(answer ?? readFaulty(start));
        }
        if (event.kind === 'head') {
          const { status, framing, upgrade } = event.head;
          hasInterim = true;
          if (status >= 200 || upgrade || (takes100 && status === 100))
            answer = toAnswer(event.head);
          if (answer && (framing === 'close' || upgrade)) return this.drift(answer);
        } else if (event.kind === 'end' && answer) {
          const rest = decoder.takeRest();
          if (rest.length > 0) this.unread.unshift(rest);
          return answer;
        }
      }
    }
    if (answer) return this.drift({ ...answer, isEndless: !this.isClosed });
    if (this.isClosed) return { kind: 'close' };
    return { kind: hasInterim ? 'interim' : 'silence' };
  }

  /** Drops what comes until the server closes or the time is over, and returns whether it has closed. */
  async skip(waitMs: number): Promise<boolean> {
    const end = performance.now() + waitMs;
    while (await this.read(end));
    return this.isClosed;
  }

  private drift(reply: Reply): Reply {
    this.isAdrift = true;
    return reply;
  }

  /** Looks for a status line anywhere in what comes. */
  private async findAnswer(end: number): Promise<Reply> {
    let text = '';
    for (let bytes = await this.read(end); bytes; bytes = await this.read(end)) {
      text = text.slice(-OVERLAP) + Buffer.from(bytes).toString('latin1');
      const status = Number(STATUS_LINE.exec(text)?.[1]);
      if (status >= 200) return toAnswer({ status, keepAlive: false });
    }
    return { kind: this.isClosed ? 'close' : 'silence' };
  }

  /** Undefined at the close, or once the time is over, however fast the bytes come. */
  private async read(end: number): Promise<Uint8Array | undefined> {
    while (!this.isClosed && performance.now() < end && this.unread.length === 0) {
      let timer: ReturnType<typeof setTimeout> | undefined;
      await new Promise<void>((resolve) => {
        this.wake = resolve;
        timer = setTimeout(resolve, Math.max(1, end - performance.now()));
      });
      clearTimeout(timer);
    }
    return this.unread.shift();
  }
}

/** A server that echoes a faulty version or length still shows by its status that it admitted them. */
function readFaulty(start: string): Reply {
  const status = Number(/^http\/\S* +([2-9]\d\d)\b/i.exec(start)?.[1]);
  return status ? toAnswer({ status, keepAlive: false }) : { kind: 'junk' };
}

function toAnswer({ status, keepAlive }: Pick<ResponseHead, 'status' | 'keepAlive'>): Answer {
  return { kind: 'answer', status, isLast: !keepAlive, isEndless: false };
}
