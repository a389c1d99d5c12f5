/** Decoding, for either module. */

import { type Bytes, type Handle, type Module, Stop, toBytes } from "./module.js";
import { createWith, type DecodeOptions } from "./options.js";
import { join, type Pieces, transformer } from "./pieces.js";

let module: Module | undefined;

/** Each entry point offers its module. The whole one serves both, since it can read profiles. */
export function offer(loaded: Module): void {
  if (!module?.exports.swb_options_add_profile) module = loaded;
}

class Decoder {
  private readonly module: Module = module as Module;
  private readonly handle: Handle;

  constructor(options: DecodeOptions) {
    const { swb_decoder_new, swb_decoder_free } = this.module.exports;
    this.handle = createWith(this.module, options, swb_decoder_new, swb_decoder_free);
  }

  *push(wire: Bytes): Pieces {
    const decode = (buffers: number): number => this.module.exports.swb_decode(this.handle.pointer, buffers);
    for (let rest = toBytes(wire); ; ) {
      const [taken, piece, status] = this.module.step(decode, rest);
      rest = rest.subarray(taken);
      yield piece;
      if (status === Stop.needsInput && rest.length === 0) return;
    }
  }

  end(): Pieces {
    this.module.check(this.module.exports.swb_decoder_end(this.handle.pointer));
    return [];
  }

  close(): void {
    this.handle.close();
  }
}

/** Decodes streams of either format, and hands on content as soon as the wire determines it. */
export class DecompressionStream extends TransformStream<Bytes, Uint8Array<ArrayBuffer>> {
  constructor(options: DecodeOptions = {}) {
    const decoder = new Decoder(options);
    super(transformer<Bytes>(decoder, (wire) => decoder.push(wire), () => decoder.end()));
  }
}

/** Decodes the messages of one `MessageEncoder`, which must come in order, as over a WebSocket. */
export class MessageDecoder {
  private readonly decoder: Decoder;

  constructor(options: DecodeOptions = {}) {
    this.decoder = new Decoder(options);
  }

  decode(wire: Bytes): Uint8Array<ArrayBuffer> {
    return join(this.decoder.push(wire));
  }

  /** Frees its memory without waiting for the garbage collector. */
  close(): void {
    this.decoder.close();
  }
}

/** Decodes whole streams at once. It does not yield, so give long input to a `DecompressionStream`. */
export function decompress(wire: Bytes, options: DecodeOptions = {}): Uint8Array<ArrayBuffer> {
  const decoder = new Decoder(options);
  try {
    return join([...decoder.push(wire), ...decoder.end()]);
  } finally {
    decoder.close();
  }
}
