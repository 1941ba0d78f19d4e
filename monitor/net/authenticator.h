// Answers ZeroMQ's question whether a CURVE client may connect (ZAP), on a thread of its own. The
// client's public key becomes the User-Id of its messages.
#pragma once

#include "monitor/security/key_ring.h"

typedef struct authenticator authenticator;

// Returns once it is ready to be asked; or NULL, with errno set.
authenticator *authenticator_new(void *context, key_ring *keys, event_log *log);
// After the context has been terminated, which is what stops it.
void authenticator_destroy(authenticator *self);
