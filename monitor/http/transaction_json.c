#include "monitor/http/transaction_json.h"

#include "emu360/base/text.h"
#include "monitor/log/json_text.h"

#include <cJSON.h>
#include <inttypes.h>
#include <sodium.h>

#define LARGEST_EXACT_NUMBER ((UINT64_C(1) << 53) - 1)

enum {
    TERMINAL,
    CODE,
    DATA,
    SEQUENCE,
    BINARY,
    TIMEOUT,
    FIELD_COUNT
};

static const struct {
    const char *name;
    int types;
    const char *expected;
} fields[FIELD_COUNT] = {
    [TERMINAL] = {"terminal", cJSON_String, "a string"},
    [CODE] = {"code", cJSON_String, "a string"},
    [DATA] = {"data", cJSON_String, "a string"},
    [SEQUENCE] = {"sequence", cJSON_String | cJSON_Number, "a string of digits or a number"},
    [BINARY] = {"binary", cJSON_True | cJSON_False, "true or false"},
    [TIMEOUT] = {"timeout_ms", cJSON_Number, "a number"},
};

bool base64_decode(const char *text, buffer *out) {
    size_t length = strlen(text), decoded = 0;
    buffer_reserve(out, length);
    if (sodium_base642bin(out->data + out->length, length, text, length, NULL, &decoded, NULL,
                          sodium_base64_VARIANT_ORIGINAL) != 0)
        return false;
    out->length += decoded;
    return true;
}

// cJSON would end a string at a NUL without a word, and takes a malformed \u escape for one.
static bool check_characters(const char *text, size_t length, failure *why) {
    if (!utf8_is_valid((byte_span){(const uint8_t *)text, length}) || strlen(text) != length)
        return fail(why, "the body is not UTF-8 text");
    for (const char *at = text; (at = strchr(at, '\\')) && at[1]; at += 2) {
        if (at[1] == 'u' && strspn(at + 2, "0123456789abcdefABCDEF") < 4)
            return fail(why, "the body is not JSON: \\u needs four hexadecimal digits");
        if (strncmp(at, "\\u0000", 6) == 0)
            return fail(why, "a string holds a NUL; send such data as base64, with binary");
    }
    return true;
}

static bool sort_fields(const cJSON *object, const cJSON *given[FIELD_COUNT], failure *why) {
    for (const cJSON *item = object->child; item; item = item->next) {
        size_t at = 0;
        while (at < FIELD_COUNT && strcmp(item->string, fields[at].name) != 0)
            at++;
        if (at == FIELD_COUNT)
            return fail(why,
                        "there is no field '%.40s'; the fields are terminal, sequence, code, data, "
                        "binary and timeout_ms",
                        item->string);
        if (given[at])
            return fail(why, "%s is given twice", fields[at].name);
        if (!(item->type & (fields[at].types | cJSON_NULL)))
            return fail(why, "%s must be %s", fields[at].name, fields[at].expected);
        given[at] = item;
    }
    return cJSON_IsString(given[CODE]) || fail(why, "the field 'code' is missing");
}

static char *text_of(const cJSON *item) {
    return item && cJSON_IsString(item) ? item->valuestring : "";
}

static bool read_number(const cJSON *item, uint64_t most, uint64_t *value) {
    double number = item && cJSON_IsNumber(item) ? item->valuedouble : 0;
    if (!(number >= 0 && number <= (double)most))
        return false;
    *value = (uint64_t)number;
    return (double)*value == number;
}

void request_append(buffer *frame, const Tp360__V1__Request *request) {
    tp360__v1__request__pack(request,
                             buffer_extend(frame, tp360__v1__request__get_packed_size(request)));
}

static bool pack_request(const cJSON *given[FIELD_COUNT], buffer *frame, bool *binary,
                         failure *why) {
    Tp360__V1__Request request = TP360__V1__REQUEST__INIT;
    uint64_t timeout_ms;
    if (cJSON_IsString(given[SEQUENCE])
            ? !parse_unsigned(text_of(given[SEQUENCE]), 0, UINT64_MAX, &request.sequence)
            : !read_number(given[SEQUENCE], LARGEST_EXACT_NUMBER, &request.sequence))
        return fail(why, "sequence is a whole number below 2^53, or a string of digits below 2^64");
    if (!read_number(given[TIMEOUT], UINT32_MAX, &timeout_ms))
        return fail(why, "timeout_ms is a whole number below 2^32");
    request.timeout_ms = (uint32_t)timeout_ms;
    request.terminal = text_of(given[TERMINAL]);
    request.code = text_of(given[CODE]);
    request.binary = *binary = cJSON_IsTrue(given[BINARY]);
    char *data = text_of(given[DATA]);
    buffer decoded = {0};
    bool valid = !*binary || base64_decode(data, &decoded);
    request.data = *binary ? (ProtobufCBinaryData){decoded.length, decoded.data}
                           : (ProtobufCBinaryData){strlen(data), (uint8_t *)data};
    if (valid)
        request_append(frame, &request);
    buffer_free(&decoded);
    return valid || fail(why, "with binary, data is base64");
}

bool request_from_json(byte_span body, buffer *frame, bool *binary, failure *why) {
    buffer text = {0};
    buffer_append(&text, body.data, body.length);
    cJSON *object = NULL;
    const cJSON *given[FIELD_COUNT] = {0};
    bool taken = check_characters(buffer_text(&text), body.length, why) &&
                 (cJSON_IsObject(object = cJSON_ParseWithOpts(buffer_text(&text), NULL, true)) ||
                  fail(why, "the body is not one JSON object")) &&
                 sort_fields(object, given, why) && pack_request(given, frame, binary, why);
    cJSON_Delete(object);
    buffer_free(&text);
    return taken;
}

static void append_base64(buffer *out, byte_span data) {
    size_t size = sodium_base64_ENCODED_LEN(data.length, sodium_base64_VARIANT_ORIGINAL);
    buffer_append_byte(out, '"');
    sodium_bin2base64((char *)buffer_extend(out, size), size, data.data, data.length,
                      sodium_base64_VARIANT_ORIGINAL);
    out->data[out->length - 1] = '"'; // In place of the terminator.
}

void reply_to_json(const Tp360__V1__Reply *reply, bool binary, buffer *out) {
    const ProtobufCEnumValue *status =
        protobuf_c_enum_descriptor_get_value(&tp360__v1__status__descriptor, (int)reply->status);
    byte_span data = {reply->data.data, reply->data.len};
    buffer_printf(out, "{\"terminal\":");
    json_append_text(out, reply->terminal);
    buffer_printf(out, ",\"sequence\":\"%" PRIu64 "\",\"status\":\"%s\",\"data\":", reply->sequence,
                  status ? status->name : "");
    if (binary || !utf8_is_valid(data)) {
        append_base64(out, data);
        buffer_printf(out, ",\"binary\":true");
    } else {
        json_append_span(out, data);
    }
    buffer_printf(out, ",\"return_code\":%" PRIu32 ",\"abend_code\":", reply->return_code);
    json_append_text(out, reply->abend_code);
    buffer_printf(out, ",\"message\":");
    json_append_text(out, reply->message);
    buffer_printf(out, "}\n");
}
