#include "loadgen/entries.h"

#include "emu360/base/bytes.h"

enum {
    RETURN_CODE_DECLINED = 8
};

// Three or four of these make a surname: about a million in all.
static const char syllables[][4] = {
    "AL", "BA",  "BER", "CA", "COR", "DA", "DEL", "EN", "FA",  "GAR", "HA",
    "IN", "JO",  "KA",  "KO", "LA",  "LI", "MA",  "MO", "NA",  "NOR", "OS",
    "PE", "QUI", "RA",  "RI", "SA",  "TO", "UL",  "VE", "WIN", "ZA",
};

static const char *const given_names[] = {
    "ANA MS",  "LUIS MR", "MEI MS",  "OMAR MR", "RUTH MRS", "IVAN MR",  "ZOE MS",  "KOFI MR",
    "EMMA MS", "RAJ MR",  "NOOR DR", "PAUL MR", "YUKI MS",  "DIEGO MR", "INES MS", "SAM MX",
};

char *write_names(char *out, random_stream *random, uint32_t party) {
    uint64_t bits = random_next(random);
    *out++ = '-';
    if (party > 1)
        *out++ = (char)('0' + party);
    for (int left = bits >> 63 ? 4 : 3; left; left--, bits /= COUNT_OF(syllables))
        out = stpcpy(out, syllables[bits % COUNT_OF(syllables)]);
    for (uint32_t member = 0; member < party; member++) {
        *out++ = '/';
        out = stpcpy(out, given_names[(bits + member) % COUNT_OF(given_names)]);
    }
    return out;
}

// Numbers from 555-0100 to 555-0199 are set aside for fiction.
char *write_phone(char *out, random_stream *random) {
    uint32_t line = random_below(random, 100);
    out = stpcpy(out, "9212-555-01");
    *out++ = (char)('0' + line / 10);
    *out++ = (char)('0' + line % 10);
    return out;
}

char *write_direct_sell(char *out, const flight *wanted, uint32_t seats) {
    *out++ = '0';
    out = stpcpy(stpcpy(out, wanted->carrier), wanted->number);
    *out++ = 'Y';
    out = stpcpy(stpcpy(out, wanted->date_and_cities), "NN");
    *out++ = (char)('0' + seats);
    return out;
}

const char *find_locator(const tp360_reply *reply) {
    for (const char *at = reply->data; (at = strstr(at, "OK ")); at++)
        if ((at == reply->data || at[-1] == '\n') && strcspn(at + 3, " \r\n") == LOCATOR_BYTES)
            return at + 3;
    return NULL;
}

outcome judge_entry(const tp360_reply *reply) {
    if (reply->status != TP360_DONE)
        return OUTCOME_ERROR;
    if (reply->return_code == 0)
        return OUTCOME_ACCEPTED;
    bool lacks_seats = strstr(reply->data, "SOLD OUT") || strstr(reply->data, "NOT ENOUGH SEATS");
    return reply->return_code == RETURN_CODE_DECLINED && lacks_seats ? OUTCOME_SOLD_OUT
                                                                     : OUTCOME_ERROR;
}
