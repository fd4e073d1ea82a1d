import type { DecodeOptions } from '../decode/options.js';
import type { PeerDecoder } from '../decode/peer-decoder.js';
import type { Failure } from '../decode/results.js';
import type { BodyInput, EncodeOptions } from '../encode/inputs.js';
import { type ParseError, refuse } from '../message/errors.js';
import type { HeadersInput } from '../message/header-list.js';
import type { Head } from '../message/types.js';
import { checkBytes, checkFunction } from '../syntax/arguments.js';
import type { Bytes } from '../syntax/bytes.js';
import { Queue } from '../syntax/queue.js';
import { type PlannedEncoder, takeJoined, worthJoining } from './outbox.js';
import { On, Phase, type Phases } from './phases.js';

/** The limits and switches for what is read, and how output arrays are made. */
export interface ConnectionOptions extends DecodeOptions {
  /** Supplies output arrays, as it does for the serializers. An example is `Buffer.allocUnsafe`. */
  allocate?: EncodeOptions['allocate'];
}

/** What `ServerConnection` and `ClientConnection` share. A call that throws changes nothing. */
export abstract class Connection<H extends Head, M> {
  /** @internal */
  protected phase: Phase = Phase.Ready;
  /** @internal The encoder of the message that is being streamed, if there is one. */
  protected encoder: PlannedEncoder<object> | null = null;
  /** @internal */
  protected readonly decoder: PeerDecoder<H, M>;
  /** @internal */
  protected readonly allocate: EncodeOptions['allocate'];
  /** @internal */
  protected output: Queue<Bytes> | null = null;
  private failure: ParseError | null = null;
  private hasToldFailure = false;

  /** @internal */
  constructor(decoder: PeerDecoder<H, M>, options: ConnectionOptions | undefined) {
    this.decoder = decoder;
    this.allocate = checkFunction('allocate', options?.allocate);
  }

  /** Queues bytes from the peer. Leave the array alone until a pull returns null. */
  push(bytes: Uint8Array): void {
    if (this.isDead) checkBytes('bytes', bytes);
    else this.decoder.push(bytes);
    this.onInput(bytes.length);
  }

  /** Says that the peer has closed its side. It takes effect after the queued bytes, so pull again. */
  end(): void {
    this.decoder.end();
    this.onInput(0);
  }

  /** Adds a piece to the body that `begin` opened. Leave a large array alone until it is sent. */
  write(chunk: BodyInput): void {
    if (this.admits(On.Write)) this.queue((this.encoder as PlannedEncoder<object>).piecesOf(chunk));
  }

  /** Ends the body that `begin` opened. */
  finish(trailers?: HeadersInput): void {
    if (!this.admits(On.Finish)) return;
    this.queue([(this.encoder as PlannedEncoder<object>).end(trailers)]);
    this.encoder = null;
    this.move(On.Finish);
    this.onFinish();
  }

  /** Breaks the connection, because what was begun cannot be completed. Input not yet pulled is lost. */
  abort(): void {
    this.move(On.Abort);
  }

  /** The next bytes to send, or null if there are none for now. Call it until it returns null. */
  takeOutput(): Bytes | null {
    return this.take();
  }

  /** Once the state is `switched`: the bytes of the new protocol that have been pushed. */
  takeRest(): Bytes {
    return this.admits(On.TakeRest) ? this.decoder.takeRest() : new Uint8Array(0);
  }

  /** The peer's fault, if one has ended the connection or is about to. */
  get error(): ParseError | null {
    return this.failure;
  }

  /**
   * How many bytes of input the connection holds. While you are not pulling, stop reading from the
   * socket once this passes a limit of your choice.
   */
  get buffered(): number {
    return this.decoder.buffered;
  }

  /** @internal */
  protected abstract get phases(): Phases;

  /** @internal Called after `push` with the number of bytes, and after `end` with 0. */
  protected abstract onInput(size: number): void;

  /** @internal Called after `finish` has ended a streamed message. */
  protected abstract onFinish(): void;

  /** @internal The state of a connection that no longer speaks HTTP. */
  protected get stateAfterHttp(): 'closed' | 'broken' | 'switched' {
    return this.phase === Phase.Closed
      ? 'closed'
      : this.phase === Phase.Broken
        ? 'broken'
        : 'switched';
  }

  /** @internal */
  protected get isDead(): boolean {
    return this.phase === Phase.Closed || this.phase === Phase.Broken;
  }

  /** @internal Throws if the call is out of order, and returns false if the connection is dead. */
  protected admits(call: On): boolean {
    if (this.isDead) return false;
    if (this.phases[this.phase]?.[call] !== undefined) return true;
    refuse('out-of-order', whyNot(this.phase, call));
  }

  /** @internal */
  protected move(event: On): void {
    this.phase = this.phases[this.phase]?.[event] ?? this.phase;
    // Further input belongs to the new protocol after a switch, and is dropped after a close.
    if (this.phase === Phase.Switched && event === On.Switch) this.decoder.endHttp();
    else if (this.isDead) {
      this.decoder.stop();
      this.encoder = null;
    }
  }

  /** @internal */
  protected take(most?: number): Bytes | null {
    const { output } = this;
    if (output === null) return null;
    // Usually the output is one piece, which needs neither splitting nor joining.
    if (output.length === 1 && output.at(0).length <= (most ?? Infinity)) {
      this.output = null;
      return output.at(0);
    }
    const bytes = takeJoined(output, most ?? worthJoining(output), this.allocate);
    if (output.length === 0) this.output = null;
    return bytes;
  }

  /** @internal */
  protected queue(pieces: readonly Bytes[]): void {
    for (const piece of pieces) {
      if (piece.length === 0) continue;
      if (this.output === null) this.output = new Queue([piece]);
      else this.output.push(piece);
    }
  }

  /**
   * @internal Drops the piece `first` and all later ones from the output. If `first` has already
   * been taken, all that is left came after it, and is dropped.
   */
  protected unqueue(first: Bytes): void {
    const count = this.output?.indexOf(first) ?? -1;
    if (count > 0) this.output?.keepFirst(count);
    else this.output = null;
  }

  /** @internal */
  protected noteFailure(error: ParseError): void {
    this.failure ??= error;
  }

  /**
   * @internal Returns the peer's fault as an event for `next`. It does so only once, and only when
   * `isDue` says that nothing more can be read.
   */
  protected tellFailure(isDue: boolean = this.isDead): Failure | null {
    if (this.failure === null || this.hasToldFailure || !isDue) return null;
    this.hasToldFailure = true;
    return { kind: 'error', error: this.failure };
  }
}

/** The message for a call that is out of order in this phase. */
function whyNot(phase: Phase, call: On): string {
  if (phase === Phase.Switched) return 'the protocol has switched; call takeRest';
  if (call === On.TakeRest) return 'the protocol has not switched';
  if (phase === Phase.Streaming) return 'a body is open; call finish or abort';
  return call === On.Write || call === On.Finish
    ? 'no body is open; call begin'
    : 'no request awaits an answer';
}
