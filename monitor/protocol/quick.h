// The service's two codings of each transaction, without protobuf-c's walk of the descriptors.
// The results are the same as protobuf-c's.
#pragma once

#include "monitor/protocol/messages.h"

// As request_decode. Only a frame with known fields, in rising order, takes the short way.
Tp360__V1__Request *request_decode_quickly(message_arena *arena, const void *frame, size_t length);

// Room enough for reply_encode.
size_t reply_room_bytes(const Tp360__V1__Reply *reply);
// Returns the frame's length.
size_t reply_encode(const Tp360__V1__Reply *reply, uint8_t *frame);
