// Reads the file that `tp360 keys add` writes: lines of `name value`.
#include "monitor/client/client.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    FILE_LIMIT_BYTES = 8192
};

static const char *read_private_file(const char *path, char text[FILE_LIMIT_BYTES + 1]) {
    int file = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (file < 0)
        return strerror(errno);
    struct stat status;
    ssize_t length = 0;
    const char *fault = NULL;
    if (fstat(file, &status) != 0 || !S_ISREG(status.st_mode))
        fault = "it is not a regular file";
    else if (status.st_mode & 077)
        fault = "other users have access to it; run chmod 600 on it";
    else if (status.st_size > FILE_LIMIT_BYTES)
        fault = "it is over 8 KiB, too large for a key file";
    else if ((length = read(file, text, FILE_LIMIT_BYTES)) < 0)
        fault = strerror(errno);
    close(file);
    // All that matters is ASCII, so leaving out the rest undoes byte-order marks and UTF-16.
    size_t kept = 0;
    for (ssize_t at = 0; at < length; at++)
        if (text[at] && (unsigned char)text[at] < 0x80)
            text[kept++] = text[at];
    text[kept] = 0;
    return fault;
}

static void take_key(char key[CLIENT_KEY_CHARACTERS + 1], const char *value) {
    uint8_t decoded[32];
    if (strlen(value) == CLIENT_KEY_CHARACTERS && zmq_z85_decode(decoded, value))
        memcpy(key, value, CLIENT_KEY_CHARACTERS + 1);
    explicit_bzero(decoded, sizeof decoded);
}

static const char *parse(client_keys *keys, char *text) {
    const char *format = NULL;
    char *lines, *words;
    for (char *line = strtok_r(text, "\r\n", &lines); line; line = strtok_r(NULL, "\r\n", &lines)) {
        const char *name = strtok_r(line, " \t", &words);
        const char *value = name ? strtok_r(NULL, " \t", &words) : NULL;
        if (!value)
            continue;
        if (strcasecmp(name, "format") == 0)
            format = value;
        else if (strcasecmp(name, "server_key") == 0)
            take_key(keys->server, value);
        else if (strcasecmp(name, "public_key") == 0)
            take_key(keys->public, value);
        else if (strcasecmp(name, "secret_key") == 0)
            take_key(keys->secret, value);
    }
    if (!format)
        return "it has no format line; 'tp360 keys add' makes key files";
    if (strcmp(format, "1") != 0)
        return "its format is not 1, the only one that this version reads";
    if (!*keys->server || !*keys->public || !*keys->secret)
        return "it needs server_key, public_key and secret_key, each 40 characters of Z85";
    return NULL;
}

const char *client_keys_read(client_keys *keys, const char *path) {
    char text[FILE_LIMIT_BYTES + 1] = "";
    const char *fault = read_private_file(path, text);
    if (!fault)
        fault = parse(keys, text);
    explicit_bzero(text, sizeof text);
    return fault;
}
