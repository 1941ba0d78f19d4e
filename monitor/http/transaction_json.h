// Between the JSON of docs/http.md and the messages of tp360.proto.
#pragma once

#include "emu360/base/buffer.h"
#include "emu360/base/failure.h"
#include "monitor/protocol/messages.h"

void request_append(buffer *frame, const Tp360__V1__Request *request);
// Appends the Request's frame, and says whether it asks for binary data.
bool request_from_json(byte_span body, buffer *frame, bool *binary, failure *why);
void reply_to_json(const Tp360__V1__Reply *reply, bool binary, buffer *out);

// Appends the bytes that standard, padded base64 stands for.
bool base64_decode(const char *text, buffer *out);
