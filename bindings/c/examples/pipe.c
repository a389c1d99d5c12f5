// Compresses standard input to standard output: pipe [NAME VALUE]...
// With -d first, it decompresses. The names and values are those of swb_options_set.

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <switchback.h>

static void fail(const char *cause) {
    fprintf(stderr, "pipe: %s\n", cause);
    exit(1);
}

static swb_status checked(swb_status status) {
    if (status < 0) fail(swb_last_error());
    return status;
}

int main(int count, char **words) {
    bool decodes = count > 1 && strcmp(words[1], "-d") == 0;
    swb_options *options;
    checked(swb_options_new(&options));
    for (int at = 1 + decodes; at < count; at += 2) {
        checked(swb_options_set(options, words[at], words[at + 1]));
    }
    swb_encoder *encoder = NULL;
    swb_decoder *decoder = NULL;
    checked(decodes ? swb_decoder_new(&decoder, options) : swb_encoder_new(&encoder, options));
    swb_options_free(options);

    static uint8_t input[1 << 16], output[1 << 16];
    swb_buffers buffers = {0};
    for (bool is_last = false; !is_last;) {
        buffers.next_in = input;
        buffers.avail_in = fread(input, 1, sizeof input, stdin);
        if (ferror(stdin)) fail("cannot read");
        is_last = feof(stdin);
        swb_status status;
        do {
            buffers.next_out = output;
            buffers.avail_out = sizeof output;
            int then = is_last ? SWB_FINISH : SWB_CONTINUE;
            status = checked(decodes ? swb_decode(decoder, &buffers) : swb_encode(encoder, &buffers, then));
            size_t len = sizeof output - buffers.avail_out;
            if (fwrite(output, 1, len, stdout) != len) fail("cannot write");
        } while (status != SWB_NEEDS_INPUT && (decodes || status != SWB_FINISHED));
    }
    if (decodes) checked(swb_decoder_end(decoder));
    swb_encoder_free(encoder);
    swb_decoder_free(decoder);
    if (fclose(stdout) != 0) fail("cannot write");
}
