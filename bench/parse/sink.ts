import { Buffer } from 'node:buffer';

/** Where every parser delivers its results, both for the check that they agree and for timing. */
export class Sink {
  messageCount = 0;
  /** Holding the latest results keeps a compiler from dropping the work that makes them. */
  private latest: [unknown, unknown, unknown, unknown] = [null, null, null, null];
  private transcript: string[] | null = null;

  /** A method and target, or a status and reason. */
  head(first: string | number, second: string, fields: readonly string[]): void {
    this.latest[0] = first;
    this.latest[1] = second;
    this.latest[2] = fields;
    this.transcript?.push(JSON.stringify([first, second, fields]));
  }

  data(bytes: Uint8Array): void {
    this.latest[3] = bytes;
    this.transcript?.push(Buffer.from(bytes).toString('latin1'));
  }

  end(): void {
    this.messageCount++;
    this.transcript?.push('\n');
  }

  /** Everything that arrives during `run`, as text. */
  record(run: () => void): string {
    this.transcript = [];
    run();
    const text = this.transcript.join('');
    this.transcript = null;
    return text;
  }
}

export type Receiver = Pick<Sink, 'head' | 'data' | 'end'>;

/** Takes the reads of one connection, one at a time. */
export type Feed = (read: Buffer) => void;

export interface Parser {
  readonly name: string;
  open(side: 'request' | 'response', sink: Receiver): Feed;
}
