/** The entry point `switchback/decoder`: a smaller module that only decodes, and has no profiles. */

import { offer } from "./decoding.js";
import { Module } from "./module.js";

export { DecompressionStream, decompress, MessageDecoder } from "./decoding.js";
export { type Bytes, SwitchbackError } from "./module.js";
export type { DecodeOptions } from "./options.js";

offer(await Module.load(new URL("decoder.wasm", import.meta.url)));
