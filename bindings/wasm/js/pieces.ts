/** Running a codec to its end: at once, or sharing the thread with the event loop. */

/** The output of each call of the codec. Every piece took at most a few milliseconds. */
export type Pieces = Iterable<Uint8Array<ArrayBuffer>>;

/** How long a stream may work before it lets the event loop run, in milliseconds. */
const TURN = 4;

export function join(pieces: Pieces): Uint8Array<ArrayBuffer> {
  const all = [...pieces];
  const joined = new Uint8Array(all.reduce((sum, piece) => sum + piece.length, 0));
  let at = 0;
  for (const piece of all) {
    joined.set(piece, at);
    at += piece.length;
  }
  return joined;
}

/** Resolves in a later task. Unlike a timer, a message is not delayed in browsers. */
function nextTask(): Promise<void> {
  return new Promise((resolve) => {
    if (typeof setImmediate === "function") {
      setImmediate(resolve);
      return;
    }
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => {
      port1.close();
      resolve();
    };
    port2.postMessage(null);
  });
}

/** A transformer that passes on the pieces of each chunk, and closes its codec when it is over. */
export function transformer<Chunk>(
  codec: { close(): void },
  push: (chunk: Chunk) => Pieces,
  end: () => Pieces,
): Transformer<Chunk, Uint8Array<ArrayBuffer>> {
  // Work is counted across chunks, since promises alone never let the event loop run.
  let worked = 0;
  async function pass(pieces: () => Pieces, to: TransformStreamDefaultController): Promise<void> {
    try {
      let start = performance.now();
      for (const piece of pieces()) {
        if (piece.length > 0) to.enqueue(piece);
        worked += performance.now() - start;
        if (worked >= TURN) {
          worked = 0;
          await nextTask();
        }
        start = performance.now();
      }
    } catch (error) {
      codec.close();
      throw error;
    }
  }
  return {
    transform: (chunk, to) => pass(() => push(chunk), to),
    flush: (to) => pass(end, to).then(() => codec.close()),
  };
}
