// Keys and tokens, and the files that hold them.
#pragma once

#include "emu360/base/buffer.h"
#include "emu360/base/failure.h"

enum {
    KEY_TEXT_BYTES = 40,  // A CURVE key in Z85.
    TOKEN_HASH_BYTES = 64 // SHA-256 in hexadecimal.
};

typedef struct {
    char public_key[KEY_TEXT_BYTES + 1], secret_key[KEY_TEXT_BYTES + 1];
} key_pair;

bool key_pair_generate(key_pair *pair, failure *why);
bool key_is_valid(const char *text);

// The service's own pair, which is server.key in the folder of keys.
bool server_key_read(const char *folder, key_pair *pair, failure *why);
// Makes the folder and the pair first, if they are absent.
bool server_key_provide(const char *folder, key_pair *pair, failure *why);
// The file that a client's --key names. An existing file is not overwritten.
bool client_key_write(const char *path, const char *name, const key_pair *client,
                      const char *server_public_key, failure *why);

// A token is 256 random bits, so its plain hash is safe to store. The caller frees the token.
char *token_generate(void);
void token_hash(byte_span token, char hash[TOKEN_HASH_BYTES + 1]);

// Refuses a file that anyone but its owner may read or write.
bool secret_file_read(const char *path, buffer *out, failure *why);
// Fails if anyone but its owner may change the file or folder.
bool check_only_owner_writes(const char *path, failure *why);
// The file appears whole and durable, for its owner only, or not at all.
bool private_file_write(const char *path, const char *text, bool may_replace, failure *why);
// Makes a new, changed or removed name durable.
bool sync_parent_folder(const char *path, failure *why);
