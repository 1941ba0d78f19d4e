// The direct router's protocol. The first byte is the size of the pieces in which the rest comes. A
// peer must get the same events from those as from all of it at once.
#include "monitor/net/zmtp.h"

#include "emu360/base/memory.h"

#include <assert.h>
#include <stdlib.h>

// Writes down what the events say, until the input is short or the peer is to be hung up on.
static bool follow(zmtp_session *session, byte_span *input, buffer *story) {
    for (zmtp_event event; (event = zmtp_take(session, input)).kind != ZMTP_NEEDS_MORE;) {
        buffer_append_byte(story, (uint8_t)event.kind);
        if (event.fault)
            return false;
        buffer_append(story, event.body.data, event.body.length);
        if (event.kind == ZMTP_READY)
            route_begin(&session->route,
                        event.body.length ? event.body : (byte_span){story->data, 1});
        if (event.kind != ZMTP_MESSAGE)
            continue;
        buffer_append_byte(story, route_took_all(&session->route));
        zmtp_put_message(story, route_envelope(route_so_far(&session->route)), event.body);
    }
    return true;
}

static buffer story_of(byte_span all, size_t piece_bytes) {
    zmtp_session session = {.frame_limit_bytes = 1000};
    buffer story = {0};
    bool goes_on = true;
    for (size_t used = 0, come = 0; goes_on && come < all.length;) {
        come = all.length - come > piece_bytes ? come + piece_bytes : all.length;
        // A copy with no slack, so that reading past its end is seen.
        uint8_t *copy = memcpy(reallocate(NULL, come - used), all.data + used, come - used);
        byte_span input = {copy, come - used};
        goes_on = follow(&session, &input, &story);
        used = come - input.length;
        free(copy);
    }
    return story;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    if (size < 2)
        return 0;
    byte_span all = {data + 1, size - 1};
    buffer whole = story_of(all, all.length), pieced = story_of(all, 1U + data[0]);
    assert(whole.length == pieced.length &&
           memcmp(buffer_text(&whole), buffer_text(&pieced), whole.length) == 0);
    buffer_free(&whole);
    buffer_free(&pieced);
    return 0;
}
