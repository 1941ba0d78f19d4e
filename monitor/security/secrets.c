#include "monitor/security/secrets.h"

#include "emu360/base/memory.h"
#include "emu360/base/text.h"

#include <assert.h>
#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <sodium.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zmq.h>

enum {
    SECRET_FILE_LIMIT_BYTES = 1 << 20,
    SECRET_BYTES = 32
};

bool key_pair_generate(key_pair *pair, failure *why) {
    return zmq_curve_keypair(pair->public_key, pair->secret_key) == 0 ||
           fail(why, "this ZeroMQ library was built without CURVE");
}

bool key_is_valid(const char *text) {
    uint8_t key[SECRET_BYTES];
    return strlen(text) == KEY_TEXT_BYTES && zmq_z85_decode(key, text);
}

char *token_generate(void) {
    uint8_t secret[SECRET_BYTES];
    char text[2 * SECRET_BYTES + 1];
    int started = sodium_init();
    assert(started >= 0);
    randombytes_buf(secret, sizeof secret);
    return format_text("tp360_%s", sodium_bin2hex(text, sizeof text, secret, sizeof secret));
}

void token_hash(byte_span token, char hash[TOKEN_HASH_BYTES + 1]) {
    uint8_t digest[crypto_hash_sha256_BYTES];
    crypto_hash_sha256(digest, token.data, token.length);
    sodium_bin2hex(hash, TOKEN_HASH_BYTES + 1, digest, sizeof digest);
}

bool secret_file_read(const char *path, buffer *out, failure *why) {
    struct stat status;
    if (stat(path, &status) == 0 && (status.st_mode & (S_IRWXG | S_IRWXO)))
        return fail(why, "%s is a secret, but is open to other users; run: chmod 600 %s", path,
                    path);
    return text_file_read(path, SECRET_FILE_LIMIT_BYTES, out, why);
}

bool check_only_owner_writes(const char *path, failure *why) {
    struct stat status;
    if (stat(path, &status) != 0)
        return fail(why, "%s: %s", path, strerror(errno));
    return !(status.st_mode & (S_IWGRP | S_IWOTH)) ||
           fail(why, "other users can change %s; run: chmod go-w %s", path, path);
}

bool sync_parent_folder(const char *path, failure *why) {
    char *copy = copy_text(path);
    int folder = open(dirname(copy), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    bool synced = (folder >= 0 && fsync(folder) == 0) ||
                  fail(why, "cannot sync the folder of %s: %s", path, strerror(errno));
    if (folder >= 0)
        close(folder);
    free(copy);
    return synced;
}

bool private_file_write(const char *path, const char *text, bool may_replace, failure *why) {
    char *draft = format_text("%s.XXXXXX", path);
    int file = mkostemp(draft, O_CLOEXEC);
    bool written = (file >= 0 && dprintf(file, "%s", text) >= 0 && fsync(file) == 0 &&
                    (may_replace ? rename(draft, path) : link(draft, path)) == 0) ||
                   fail(why, "cannot write %s: %s", path, strerror(errno));
    if (file >= 0) {
        close(file);
        unlink(draft);
    }
    free(draft);
    return written && sync_parent_folder(path, why);
}

static bool parse_server_key(const char *text, key_pair *pair) {
    const char *secret = strstr(text, "\nsecret_key ");
    return strstr(text, "\nformat 1\n") && secret &&
           sscanf(secret, " secret_key %40s", pair->secret_key) == 1 &&
           key_is_valid(pair->secret_key) &&
           zmq_curve_public(pair->public_key, pair->secret_key) == 0;
}

bool server_key_read(const char *folder, key_pair *pair, failure *why) {
    char *path = format_text("%s/server.key", folder);
    buffer text = {0};
    bool read = (access(path, F_OK) == 0 ||
                 fail(why, "%s: %s; 'tp360 keys add' makes it", path, strerror(errno))) &&
                check_only_owner_writes(folder, why) && secret_file_read(path, &text, why) &&
                (parse_server_key(buffer_text(&text), pair) ||
                 fail(why, "%s is not a server's key file of format 1", path));
    buffer_free(&text);
    free(path);
    return read;
}

static bool write_new_server_key(const char *path, failure *why) {
    key_pair pair;
    if (!key_pair_generate(&pair, why))
        return false;
    char *text = format_text("# The key of a tp360 service. It stays on this machine.\n"
                             "format 1\npublic_key %s\nsecret_key %s\n",
                             pair.public_key, pair.secret_key);
    bool written = private_file_write(path, text, false, why);
    free(text);
    return written;
}

bool server_key_provide(const char *folder, key_pair *pair, failure *why) {
    if (mkdir(folder, S_IRWXU) != 0 && errno != EEXIST)
        return fail(why, "cannot make %s: %s", folder, strerror(errno));
    char *path = format_text("%s/server.key", folder);
    bool present = access(path, F_OK) == 0 || write_new_server_key(path, why);
    free(path);
    return present && server_key_read(folder, pair, why);
}

bool client_key_write(const char *path, const char *name, const key_pair *client,
                      const char *server_public_key, failure *why) {
    char *text = format_text("# The key of a tp360 client. Name it with --key or TP360_KEY.\n"
                             "format 1\nname %s\nserver_key %s\npublic_key %s\nsecret_key %s\n",
                             name, server_public_key, client->public_key, client->secret_key);
    bool written = private_file_write(path, text, false, why);
    free(text);
    return written;
}
