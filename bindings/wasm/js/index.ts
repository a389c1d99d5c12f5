/** The entry point `switchback`: encoding and packets, and all that `switchback/decoder` has. */

import { offer } from "./decoding.js";
import { type Bytes, type Handle, Module, Stop, toBytes } from "./module.js";
import { createWith, type Effort, type EncodeOptions, type PacketOptions } from "./options.js";
import { join, type Pieces, transformer } from "./pieces.js";

export { DecompressionStream, decompress, MessageDecoder } from "./decoding.js";
export { type Bytes, SwitchbackError } from "./module.js";
export type { DecodeOptions, Effort, EncodeOptions, PacketOptions } from "./options.js";

const module = await Module.load(new URL("switchback.wasm", import.meta.url));
const wasm = module.exports;
offer(module);

/** What the encoder does after its input, as in `switchback.h`. */
const Then = { continues: 0, flushes: 1, finishes: 2 } as const;

class Encoder {
  private readonly handle: Handle;

  constructor(options: EncodeOptions) {
    this.handle = createWith(module, options, wasm.swb_encoder_new, wasm.swb_encoder_free);
  }

  *push(content: Bytes, then: number): Pieces {
    for (let rest = toBytes(content); ; ) {
      const asked = module.fits(rest) ? then : Then.continues;
      const [taken, piece, status] = module.step((at) => wasm.swb_encode(this.handle.pointer, at, asked), rest);
      rest = rest.subarray(taken);
      yield piece;
      if (rest.length === 0 && asked === then && status !== Stop.needsRoom && status !== Stop.yields) return;
    }
  }

  setEffort(effort: Effort): void {
    module.set((name, value) => wasm.swb_encoder_set(this.handle.pointer, name, value), "effort", effort);
  }

  close(): void {
    this.handle.close();
  }
}

/** Write this to a `CompressionStream`, and its output so far decodes to all that came before. */
export const FLUSH: unique symbol = Symbol("flush");

export interface StreamOptions extends EncodeOptions {
  /** Flushes after every chunk, for about a byte each. */
  flushEachChunk?: boolean;
}

/** Encodes what is written to it as one stream. */
export class CompressionStream extends TransformStream<Bytes | typeof FLUSH, Uint8Array<ArrayBuffer>> {
  readonly #encoder: Encoder;

  constructor(options: StreamOptions = {}) {
    const encoder = new Encoder(options);
    const then = options.flushEachChunk ? Then.flushes : Then.continues;
    const push = (chunk: Bytes | typeof FLUSH): Pieces =>
      chunk === FLUSH ? encoder.push("", Then.flushes) : encoder.push(chunk, then);
    super(transformer(encoder, push, () => encoder.push("", Then.finishes)));
    this.#encoder = encoder;
  }

  /** Changes the effort for the content that is not yet taken. */
  setEffort(effort: Effort): void {
    this.#encoder.setEffort(effort);
  }
}

/** Encodes each message against those before it, for a transport that keeps their order. */
export class MessageEncoder {
  private readonly encoder: Encoder;

  constructor(options: EncodeOptions = {}) {
    this.encoder = new Encoder(options);
  }

  encode(message: Bytes): Uint8Array<ArrayBuffer> {
    return join(this.encoder.push(message, Then.flushes));
  }

  /** Changes the effort from the next message on. */
  setEffort(effort: Effort): void {
    this.encoder.setEffort(effort);
  }

  /** Frees its memory without waiting for the garbage collector. */
  close(): void {
    this.encoder.close();
  }
}

/** Packs messages that decode alone and in any order, against a profile that both ends hold. */
export class Packer {
  private readonly handle: Handle;

  constructor(profile: Bytes, options: PacketOptions = {}) {
    this.handle = createWith(module, { ...options, profile }, wasm.swb_packer_new, wasm.swb_packer_free);
  }

  pack(message: Bytes): Uint8Array<ArrayBuffer> {
    return this.convert(wasm.swb_pack, message);
  }

  unpack(packet: Bytes): Uint8Array<ArrayBuffer> {
    return this.convert(wasm.swb_unpack, packet);
  }

  /** Frees its memory without waiting for the garbage collector. */
  close(): void {
    this.handle.close();
  }

  private convert(direction: typeof wasm.swb_pack, input: Bytes): Uint8Array<ArrayBuffer> {
    return module.lend(input, (at, length) => module.viewed((view) => direction(this.handle.pointer, at, length, view)));
  }
}

/** Encodes `content` at once. It does not yield, so give long content to a `CompressionStream`. */
export function compress(content: Bytes, options: EncodeOptions = {}): Uint8Array<ArrayBuffer> {
  const encoder = new Encoder(options);
  try {
    return join(encoder.push(content, Then.finishes));
  } finally {
    encoder.close();
  }
}
