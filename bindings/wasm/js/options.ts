/** Settings, and how they reach the module. */

import { type Bytes, type Handle, type Module, SwitchbackError } from "./module.js";

export type Effort = "fast" | "medium" | "normal" | "best";

export interface EncodeOptions {
  /** How hard to try; `normal` by default. */
  effort?: Effort;
  /** The shape of the content, as on the command line: `auto`, `i16x2`, `rgba8:640`, ... */
  layout?: string;
  /** The format to write; 2 by default. */
  format?: 1 | 2;
  /** Where checksums stand: about every 16 KiB, or also at every flush. */
  check?: "periodic" | "flush";
  /** The memory class in bytes; 2 MiB by default. */
  memory?: number;
  /** The file of a trained profile. Reading it takes some tens of milliseconds. */
  profile?: Bytes;
}

export interface DecodeOptions {
  /** The largest memory class to accept, in bytes; 16 MiB by default. */
  memoryLimit?: number;
  /** The most bytes to hand out. Set it for input that you do not trust. */
  maxOutput?: number;
  /** Holds content back until its checksum has passed. */
  verified?: boolean;
  /** Accepts input that ends at a flush, as when a peer hangs up between messages. */
  mayEndAtFlush?: boolean;
  /** The file of the profile that the stream was written with. */
  profile?: Bytes;
}

export interface PacketOptions extends Pick<EncodeOptions, "effort"> {
  /** What each packet ends with; `none` by default. Both ends must agree. */
  checksum?: "none" | "crc32";
  /** The longest message, in bytes; 1 MiB by default. */
  maxMessage?: number;
}

/** Makes an object of the module from `options`. */
export function createWith(
  module: Module,
  options: EncodeOptions & DecodeOptions & PacketOptions,
  make: (into: number, options: number) => number,
  free: (object: number) => void,
): Handle {
  const { swb_options_new, swb_options_set, swb_options_add_profile, swb_options_free } = module.exports;
  const settings = {
    effort: options.effort,
    layout: options.layout,
    format: options.format,
    check: options.check,
    memory: options.memory,
    "memory-limit": options.memoryLimit,
    "max-output": options.maxOutput,
    checksum: options.checksum,
    "max-message": options.maxMessage,
    release: options.verified ? "verified" : undefined,
    end: options.mayEndAtFlush ? "flush" : undefined,
  };
  const handle = module.create(swb_options_new, swb_options_free);
  try {
    for (const [name, value] of Object.entries(settings)) {
      if (value !== undefined) module.set((n, v) => swb_options_set(handle.pointer, n, v), name, `${value}`);
    }
    if (options.profile !== undefined) {
      if (!swb_options_add_profile) {
        throw new SwitchbackError("profile", "the module that only decodes cannot read profiles");
      }
      module.lend(options.profile, (at, length) => module.check(swb_options_add_profile(handle.pointer, at, length)));
    }
    return module.create((into) => make(into, handle.pointer), free);
  } finally {
    handle.close();
  }
}
