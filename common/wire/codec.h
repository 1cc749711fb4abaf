/* Messages to protobuf frames and back, in fixed memory. */
#pragma once

#include "common/wire/message.h"

struct codec {
    const char *run;       /* written on every frame, and required of every frame */
    uint32_t peer_version; /* of the last frame decoded */
    uint8_t frame[FRAME_LIMIT];
    /* Room for what has another form on the wire than in a message. */
    uint8_t flags[PAGE_VALUES];
    double flag_values[PAGE_VALUES];
    struct signal signal_list[SIGNAL_LIMIT];
    struct signals declared;
    size_t scratch_used;
    /* Unpacking can take many times the wire size; past this it fails. */
    _Alignas(max_align_t) uint8_t scratch[2 * FRAME_LIMIT];
};

enum decode_result {
    DECODE_OK,
    DECODE_GARBAGE,
    DECODE_WRONG_VERSION,
    DECODE_WRONG_RUN,
};

/* Writes to codec->frame and returns the size. */
size_t codec_encode(struct codec *codec, const struct message *message);

/* The message points into the codec, and is valid until the next decode. A goodbye is decoded
 * whatever its version and run, since it is how a peer says that those are wrong. A price may be
 * any double; a signal may be infinite; every other number is finite. */
enum decode_result codec_decode(struct codec *codec, const uint8_t *frame, size_t size,
                                struct message *message);
