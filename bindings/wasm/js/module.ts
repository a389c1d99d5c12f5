/** Loading the WebAssembly module, and calling its C interface. */

type Pointer = number;
type Status = number;

/** The module's exports. The one that only decodes lacks those for encoding, profiles and packets. */
export interface Exports {
  memory: WebAssembly.Memory;
  swb_words_new(count: number): Pointer;
  swb_words_free(words: Pointer, count: number): void;
  swb_last_error(): Pointer;
  swb_options_new(into: Pointer): Status;
  swb_options_set(options: Pointer, name: Pointer, value: Pointer): Status;
  swb_options_add_profile?(options: Pointer, file: Pointer, length: number): Status;
  swb_options_free(options: Pointer): void;
  swb_encoder_new(into: Pointer, options: Pointer): Status;
  swb_encode(encoder: Pointer, buffers: Pointer, then: number): Status;
  swb_encoder_set(encoder: Pointer, name: Pointer, value: Pointer): Status;
  swb_encoder_free(encoder: Pointer): void;
  swb_decoder_new(into: Pointer, options: Pointer): Status;
  swb_decode(decoder: Pointer, buffers: Pointer): Status;
  swb_decoder_end(decoder: Pointer): Status;
  swb_decoder_free(decoder: Pointer): void;
  swb_packer_new(into: Pointer, options: Pointer): Status;
  swb_pack(packer: Pointer, message: Pointer, length: number, view: Pointer): Status;
  swb_unpack(packer: Pointer, packet: Pointer, length: number, view: Pointer): Status;
  swb_packer_free(packer: Pointer): void;
}

/** The statuses of `switchback.h` that are no errors. */
export const Stop = { needsInput: 1, needsRoom: 2, yields: 3, flushed: 4, finished: 5 } as const;

/** Its errors, from -1 down. */
const CODES = ["misuse", "setting", "data", "truncated", "limit", "profile", "internal"] as const;

/** What went wrong with a stream, a packet or a setting. */
export class SwitchbackError extends Error {
  override readonly name = "SwitchbackError";

  constructor(
    readonly code: (typeof CODES)[number],
    message: string,
  ) {
    super(message);
  }
}

/** Content or wire. A string stands for its UTF-8. */
export type Bytes = ArrayBufferLike | ArrayBufferView | string;

export function toBytes(data: Bytes): Uint8Array {
  if (typeof data === "string") return new TextEncoder().encode(data);
  if (ArrayBuffer.isView(data)) return new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
  if (typeof data?.byteLength === "number") return new Uint8Array(data);
  throw new TypeError("expected a string, an ArrayBuffer or a view of one");
}

/** The bytes that pass into and out of the module at once. */
const PIECE = 1 << 16;
const WORD = 4;

export class Module {
  /** Four words for a call's buffers or results, then its input, then its output. */
  private readonly scratch: Pointer;
  private readonly collector = new FinalizationRegistry<() => void>((free) => free());

  private constructor(readonly exports: Exports) {
    this.scratch = exports.swb_words_new(4 + (2 * PIECE) / WORD) >>> 0;
  }

  static async load(url: URL): Promise<Module> {
    let code: BufferSource;
    if (url.protocol === "file:") {
      const files = await import(/* webpackIgnore: true */ /* @vite-ignore */ "node:fs/promises");
      code = await files.readFile(url);
    } else {
      const response = await fetch(url);
      if (!response.ok) throw new Error(`cannot load ${url}: status ${response.status}`);
      code = await response.arrayBuffer();
    }
    const { instance } = await WebAssembly.instantiate(code);
    return new Module(instance.exports as unknown as Exports);
  }

  /** The memory moves when it grows, so a view is good only until the next call. */
  private bytes(at: Pointer, length?: number): Uint8Array<ArrayBuffer> {
    return new Uint8Array(this.exports.memory.buffer, at >>> 0, length);
  }

  private words(): Uint32Array {
    return new Uint32Array(this.exports.memory.buffer, this.scratch, 4);
  }

  check(status: Status): Status {
    if (status >= 0) return status;
    const text = this.bytes(this.exports.swb_last_error());
    const message = new TextDecoder().decode(text.subarray(0, text.indexOf(0)));
    throw new SwitchbackError(CODES[-1 - status] ?? "internal", message);
  }

  /** Calls `use` with a copy of `data` in the module's memory, followed by a zero. */
  lend<T>(data: Bytes, use: (at: Pointer, length: number) => T): T {
    const bytes = toBytes(data);
    const count = Math.floor(bytes.length / WORD) + 1;
    const at = this.exports.swb_words_new(count);
    try {
      this.bytes(at, bytes.length).set(bytes);
      return use(at, bytes.length);
    } finally {
      this.exports.swb_words_free(at, count);
    }
  }

  /** Calls a function that takes the name and the value of a setting. */
  set(setter: (name: Pointer, value: Pointer) => Status, name: string, value: string): void {
    this.lend(name, (n) => this.lend(value, (v) => this.check(setter(n, v))));
  }

  /** Makes an object in the module, which is freed with its handle at the latest. */
  create(make: (into: Pointer) => Status, free: (object: Pointer) => void): Handle {
    this.check(make(this.scratch));
    const object = this.words()[0];
    const handle: Handle = new Handle(object, () => {
      this.collector.unregister(handle);
      free(object);
    });
    // A bound function shares no scope with the closure above, so it does not keep the handle alive.
    this.collector.register(handle, free.bind(undefined, object), handle);
    return handle;
  }

  /** One call of the codec: how much input it took, what it wrote, and why it stopped. */
  step(call: (buffers: Pointer) => Status, input: Uint8Array): [number, Uint8Array<ArrayBuffer>, Status] {
    const [from, length] = [this.scratch + 4 * WORD, Math.min(input.length, PIECE)];
    this.bytes(from, length).set(input.subarray(0, length));
    this.words().set([from, length, from + PIECE, PIECE]);
    const status = this.check(call(this.scratch));
    const [, left, , room] = this.words();
    return [length - left, this.bytes(from + PIECE, PIECE - room).slice(), status];
  }

  /** Calls a function that points a `swb_view` at its result, and copies that. */
  viewed(call: (view: Pointer) => Status): Uint8Array<ArrayBuffer> {
    this.check(call(this.scratch));
    const [at, length] = this.words();
    return this.bytes(at, length).slice();
  }

  /** Whether `input` reaches the module in one step. */
  fits(input: Uint8Array): boolean {
    return input.length <= PIECE;
  }
}

/** An object in the module's memory. */
export class Handle {
  constructor(
    private object: Pointer,
    private readonly release: () => void,
  ) {}

  get pointer(): Pointer {
    if (this.object === 0) throw new SwitchbackError("misuse", "the object is closed");
    return this.object;
  }

  close(): void {
    if (this.object !== 0) this.release();
    this.object = 0;
  }
}
