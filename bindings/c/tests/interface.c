// The C interface as a C program sees it: interface PROFILE GOLDEN_STREAM...
#undef NDEBUG
#include <assert.h>
#include <fenv.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <switchback.h>
#ifdef __SSE__
#include <xmmintrin.h>
#endif

enum { ROOM = 1 << 23, SAMPLES = 3000 };

typedef struct {
    uint8_t *data;
    size_t len;
} bytes;

static bytes read_file(const char *path) {
    FILE *file = fopen(path, "rb");
    bytes all = {malloc(ROOM), 0};
    assert(file && all.data);
    all.len = fread(all.data, 1, ROOM, file);
    fclose(file);
    return all;
}

static bytes encode(const swb_options *options, const void *content, size_t len) {
    swb_encoder *encoder;
    assert(swb_encoder_new(&encoder, options) == SWB_OK);
    bytes wire = {malloc(ROOM), 0};
    swb_buffers buffers = {content, len, wire.data, 0};
    swb_status status;
    do {
        buffers.avail_out = 7;
        status = swb_encode(encoder, &buffers, SWB_FINISH);
        assert(status > 0);
    } while (status != SWB_FINISHED);
    wire.len = (size_t)(buffers.next_out - wire.data);
    swb_encoder_free(encoder);
    return wire;
}

// Decodes all of `wire` into `content`, which the caller frees, and returns the last status.
static swb_status decode(const swb_options *options, bytes wire, bytes *content) {
    swb_decoder *decoder;
    assert(swb_decoder_new(&decoder, options) == SWB_OK);
    content->data = malloc(ROOM);
    swb_buffers buffers = {wire.data, wire.len, content->data, ROOM};
    swb_status status;
    do status = swb_decode(decoder, &buffers);
    while (status > SWB_NEEDS_ROOM);
    if (status == SWB_NEEDS_INPUT) status = swb_decoder_end(decoder);
    content->len = ROOM - buffers.avail_out;
    swb_decoder_free(decoder);
    return status;
}

static void expect(const swb_options *options, bytes wire, swb_status status, const void *content, size_t len) {
    bytes back;
    assert(decode(options, wire, &back) == status);
    assert(!content || (back.len == len && memcmp(back.data, content, len) == 0));
    free(back.data);
}

static void every_effort_round_trips_and_faults_have_their_codes(void) {
    static const char *const efforts[] = {"fast", "medium", "normal", "best"};
    static char text[4000];
    for (size_t at = 0; at < sizeof text; at++) text[at] = "a rose is "[at * at / 97 % 10];
    for (size_t effort = 0; effort < 4; effort++) {
        swb_options *options;
        assert(swb_options_new(&options) == SWB_OK);
        assert(swb_options_set(options, "effort", efforts[effort]) == SWB_OK);
        bytes wire = encode(options, text, sizeof text);
        assert(wire.data[3] == 2 && wire.len < sizeof text / 2);
        expect(NULL, wire, SWB_OK, text, sizeof text);
        expect(NULL, (bytes){wire.data, wire.len - 1}, SWB_ERROR_TRUNCATED, NULL, 0);
        assert(swb_options_set(options, "max-output", "100") == SWB_OK);
        expect(options, wire, SWB_ERROR_LIMIT, text, 100);
        wire.data[wire.len - 1] ^= 1;
        expect(NULL, wire, SWB_ERROR_DATA, NULL, 0);
        free(wire.data);
        swb_options_free(options);
    }
}

static void misuse_is_an_error(void) {
    uint8_t room[64] = {0};
    swb_options *options;
    swb_encoder *encoder;
    swb_packer *packer;
    assert(swb_options_new(NULL) == SWB_ERROR_MISUSE && swb_options_new(&options) == SWB_OK);
    assert(swb_options_set(options, "effort", NULL) == SWB_ERROR_MISUSE);
    assert(swb_options_set(options, "effort", "hard") == SWB_ERROR_SETTING);
    assert(strstr(swb_last_error(), "\"hard\" is no effort"));
    assert(swb_options_add_profile(options, room, sizeof room) == SWB_ERROR_PROFILE);
    assert(swb_packer_new(&packer, options) == SWB_ERROR_PROFILE && !packer);
    assert(swb_options_set(options, "effort", "fast") == SWB_OK);
    assert(swb_options_set(options, "format", "1") == SWB_OK);
    assert(swb_encoder_new(&encoder, options) == SWB_ERROR_SETTING && !encoder);
    swb_options_free(options);

    assert(swb_encoder_new(&encoder, NULL) == SWB_OK);
    swb_buffers good = {NULL, 0, room, sizeof room};
    assert(swb_encode(NULL, &good, SWB_FLUSH) == SWB_ERROR_MISUSE);
    assert(swb_encode(encoder, NULL, SWB_FLUSH) == SWB_ERROR_MISUSE);
    assert(swb_encode(encoder, &good, 9) == SWB_ERROR_MISUSE);
    assert(swb_encode(encoder, &(swb_buffers){NULL, 1, room, 9}, SWB_FLUSH) == SWB_ERROR_MISUSE);
    assert(swb_encode(encoder, &(swb_buffers){room, 9, room + 8, 9}, SWB_FLUSH) == SWB_ERROR_MISUSE);
    assert(swb_encode(encoder, &(swb_buffers){room, SIZE_MAX, NULL, 0}, SWB_FLUSH) == SWB_ERROR_MISUSE);
    assert(swb_encoder_set(encoder, "effort", "medium") == SWB_OK);
    assert(swb_encode(encoder, &good, SWB_FINISH) == SWB_FINISHED);
    assert(swb_encode(encoder, &(swb_buffers){room, 1, NULL, 0}, SWB_FLUSH) == SWB_ERROR_MISUSE);
    assert(swb_encoder_reset(encoder) == SWB_OK);
    assert(swb_encode(encoder, &(swb_buffers){room, 1, room + 1, 63}, SWB_FLUSH) == SWB_FLUSHED);
    assert(swb_decode(NULL, &good) == SWB_ERROR_MISUSE && swb_decoder_end(NULL) == SWB_ERROR_MISUSE);
    swb_encoder_free(encoder);
    swb_decoder_free(NULL);
}

static void the_float_mode_changes_no_byte_and_is_kept(void) {
    // Subnormal floats, and then normal ones.
    static uint32_t words[SAMPLES];
    for (uint32_t at = 0; at < SAMPLES; at++) words[at] = (at < SAMPLES / 2 ? 0 : 0x42000000) + at * at % 9001;
    swb_options *options;
    assert(swb_options_new(&options) == SWB_OK && swb_options_set(options, "layout", "f32x1") == SWB_OK);
    bytes usual = encode(options, words, sizeof words);

    fenv_t saved;
    fegetenv(&saved);
    fesetround(FE_UPWARD);
#ifdef __SSE__
    _mm_setcsr(_mm_getcsr() | 0x8040);
    unsigned mode = _mm_getcsr();
#endif
    bytes odd = encode(options, words, sizeof words);
    assert(odd.len == usual.len && memcmp(odd.data, usual.data, odd.len) == 0);
    expect(NULL, usual, SWB_OK, words, sizeof words);
    assert(fegetround() == FE_UPWARD);
#ifdef __SSE__
    assert(_mm_getcsr() == mode);
#endif
    fesetenv(&saved);
    free(usual.data);
    free(odd.data);
    swb_options_free(options);
}

static void a_packet_round_trips(const swb_options *options) {
    static const uint8_t message[] = "{\"level\":\"info\",\"status\":200}";
    swb_packer *sender, *receiver;
    swb_view packet, back;
    assert(swb_packer_new(&sender, options) == SWB_OK && swb_packer_new(&receiver, options) == SWB_OK);
    assert(swb_pack(sender, message, sizeof message, &packet) == SWB_OK);
    assert(swb_unpack(sender, packet.data, packet.len, &back) == SWB_ERROR_MISUSE);
    assert(swb_unpack(receiver, packet.data, packet.len, &back) == SWB_OK);
    assert(back.len == sizeof message && memcmp(back.data, message, back.len) == 0);
    swb_packer_free(sender);
    swb_packer_free(receiver);
}

int main(int count, char **paths) {
    every_effort_round_trips_and_faults_have_their_codes();
    misuse_is_an_error();
    the_float_mode_changes_no_byte_and_is_kept();

    swb_options *options;
    bytes profile = read_file(paths[1]);
    assert(swb_options_new(&options) == SWB_OK);
    assert(swb_options_add_profile(options, profile.data, profile.len) == SWB_OK);
    free(profile.data);
    a_packet_round_trips(options);
    // Each stream's own checksum proves its content.
    for (int at = 2; at < count; at++) {
        bytes wire = read_file(paths[at]);
        expect(options, wire, SWB_OK, NULL, 0);
        free(wire.data);
    }
    swb_options_free(options);
    printf("the C interface works, and opens %d golden streams\n", count - 2);
}
