// A streaming codec in the manner of zlib: the caller owns the buffers, and no call does I/O.
//
// Every function returns a status, and `swb_last_error` says more about a negative one. A handle may
// move between threads, but only one may use it at a time. Any pointer may be null, which is an
// error unless the function says otherwise; if it is not null, it must be valid.
//
// This file is generated from the Rust source.

#ifndef SWITCHBACK_H
#define SWITCHBACK_H

#include <stddef.h>
#include <stdint.h>

// After the input, nothing: the encoder may hold a window of content.
#define SWB_CONTINUE 0

// After the input, enough wire for a decoder to give back all content so far.
#define SWB_FLUSH 1

// After the input, the end of the stream.
#define SWB_FINISH 2

// Why a call returned. Errors are negative.
enum swb_status
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : int32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
  // It did what was asked.
  SWB_OK = 0,
  // It took all the input, and has no more output until it gets more.
  SWB_NEEDS_INPUT = 1,
  // The output is full. Call again with room.
  SWB_NEEDS_ROOM = 2,
  // It worked for about a millisecond. Let others run, and call again.
  SWB_YIELD = 3,
  // The encoder wrote all of a flush, or the decoder all content before one.
  SWB_FLUSHED = 4,
  // The stream is complete.
  SWB_FINISHED = 5,
  // A pointer is null, the buffers overlap, or content follows the end.
  SWB_ERROR_MISUSE = -1,
  // A setting is unknown or out of range, or contradicts another.
  SWB_ERROR_SETTING = -2,
  // The input is damaged, or is no stream that this version reads.
  SWB_ERROR_DATA = -3,
  // The input ended before its stream did.
  SWB_ERROR_TRUNCATED = -4,
  // The input passes a limit on memory or output.
  SWB_ERROR_LIMIT = -5,
  // A profile is missing or damaged.
  SWB_ERROR_PROFILE = -6,
  // A fault of this library. Free the handle.
  SWB_ERROR_INTERNAL = -7,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum swb_status swb_status;
#else
typedef int32_t swb_status;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// Turns streams of either format back into content.
typedef struct swb_decoder swb_decoder;

// Turns content into a stream.
typedef struct swb_encoder swb_encoder;

// Settings for encoders, decoders and packers. Each takes a copy of those that concern it.
typedef struct swb_options swb_options;

// Packs and unpacks messages against a profile.
typedef struct swb_packer swb_packer;

// The input and the output of a call, which moves each past the bytes that it took or wrote. They
// must not overlap. A pointer may be null if its length is 0.
typedef struct {
  // The next byte of input.
  const uint8_t *next_in;
  // How many there are.
  size_t avail_in;
  // Where the next byte of output goes.
  uint8_t *next_out;
  // How many fit.
  size_t avail_out;
} swb_buffers;

// Bytes that a packer owns. They are valid until its next call.
typedef struct {
  // The first of them.
  const uint8_t *data;
  // How many they are.
  size_t len;
} swb_view;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// Makes a decoder. Null options are the defaults.
swb_status swb_decoder_new(swb_decoder **decoder, const swb_options *options);

// Takes wire and writes content, for at most about a millisecond. Call it until it returns
// `SWB_NEEDS_INPUT`. All content before a fault comes first, and then the error, which sticks.
swb_status swb_decode(swb_decoder *decoder, swb_buffers *buffers);

// Says that no more input will come. It is `SWB_ERROR_TRUNCATED` unless a stream ended there.
swb_status swb_decoder_end(swb_decoder *decoder);

// Forgets all input and any error.
swb_status swb_decoder_reset(swb_decoder *decoder);

// Frees the decoder, unless it is null.
void swb_decoder_free(swb_decoder *decoder);

// Makes an encoder. Null options are the defaults.
swb_status swb_encoder_new(swb_encoder **encoder, const swb_options *options);

// Takes content and writes wire, for at most about a millisecond. `then` is `SWB_CONTINUE`,
// `SWB_FLUSH` or `SWB_FINISH`. Call it again while it returns `SWB_NEEDS_ROOM` or `SWB_YIELD`.
swb_status swb_encode(swb_encoder *encoder, swb_buffers *buffers, int then);

// Changes `effort` or `layout` from the next byte on. The decoder needs no notice.
swb_status swb_encoder_set(swb_encoder *encoder, const char *name, const char *value);

// Abandons the stream, finished or not, and starts a new one.
swb_status swb_encoder_reset(swb_encoder *encoder);

// Frees the encoder, unless it is null.
void swb_encoder_free(swb_encoder *encoder);

// Makes the default options, which write format 2.
swb_status swb_options_new(swb_options **options);

// Changes one setting. After an error nothing has changed.
//
// | name | values |
// | --- | --- |
// | `effort` | `fast`, `medium`, `normal`, `best`; `adaptive` runs as `normal` |
// | `layout` | as on the command line: `auto`, `i16x2`, `rgb8:640`, ... |
// | `format` | `1`, `2` |
// | `check` | `periodic`, or `flush` for a checksum on every flush |
// | `memory`, `memory-limit` | the class to write and the largest to read, in bytes |
// | `max-output` | the most bytes that a decoder hands out |
// | `release` | `verified` holds content back until its check has passed |
// | `streams` | `single` stops a decoder after the first stream |
// | `end` | `flush` lets the input end at a flush |
// | `checksum` | `none`, or `crc32` for one on every packet |
// | `max-message` | the most bytes that a packet holds |
swb_status swb_options_set(swb_options *options, const char *name, const char *value);

// Reads a profile's file. Decoders hold every profile that was added; the others use the last.
// This takes some tens of milliseconds, so keep the options.
swb_status swb_options_add_profile(swb_options *options, const uint8_t *file, size_t len);

// Frees the options, unless they are null. What was made from them lives on.
void swb_options_free(swb_options *options);

// Makes a packer. The options must have a profile.
swb_status swb_packer_new(swb_packer **packer, const swb_options *options);

// Packs a message.
swb_status swb_pack(swb_packer *packer, const uint8_t *message, size_t len, swb_view *packet);

// Unpacks a packet.
swb_status swb_unpack(swb_packer *packer, const uint8_t *packet, size_t len, swb_view *message);

// Frees the packer, unless it is null.
void swb_packer_free(swb_packer *packer);

// The cause of this thread's last error, in UTF-8. It is valid until the thread's next error.
const char *swb_last_error(void);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* SWITCHBACK_H */
