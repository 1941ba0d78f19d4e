// A client that may use the service: the file NAME.client in the folder of keys. It holds no
// secret.
#pragma once

#include "monitor/online/sender.h"
#include "monitor/security/secrets.h"

enum {
    CLIENT_NAME_LIMIT_BYTES = 32,
    CLIENT_CODE_LIMIT = 4096
};

typedef struct {
    char name[CLIENT_NAME_LIMIT_BYTES + 1];
    // Its credentials; either may be empty.
    char public_key[KEY_TEXT_BYTES + 1], token_hash[TOKEN_HASH_BYTES + 1];
    permissions may; // The client owns the codes.
} allowed_client;

// A client with no credential and no role. Fails if the name is not a valid one.
bool allowed_client_init(allowed_client *self, const char *name, failure *why);
void allowed_client_clear_roles(allowed_client *self); // This also frees all that it owns.
// `list` is transaction codes between commas or blanks, or *.
bool allowed_client_add_codes(allowed_client *self, const char *list, failure *why);

// These work on the file of the client's name.
bool allowed_client_exists(const allowed_client *self, const char *folder);
bool allowed_client_read(allowed_client *self, const char *folder, failure *why);
bool allowed_client_write(const allowed_client *self, const char *folder, failure *why);
bool allowed_client_remove(const allowed_client *self, const char *folder, failure *why);

// Calls `visit` for each client's file, in order of name: with the client, whose codes `visit` then
// owns, or with NULL and the reason that the file, or the folder, is unusable.
void allowed_clients_visit(const char *folder,
                           void (*visit)(void *context, allowed_client *client, const char *fault),
                           void *context);
