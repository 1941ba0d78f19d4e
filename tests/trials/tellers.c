#include "tests/trials/tellers.h"

#include "emu360/base/bytes.h"
#include "emu360/base/text.h"

#include <stdlib.h>

enum {
    OPENING_BALANCE = 1000,
    UNLUCKY_AMOUNT = 13,
    OVERDRAFT = 8
};
enum {
    AT_KIND = 0,
    AT_PAYER = 4,
    AT_PAYEE = 8,
    AT_AMOUNT = 12,
    AT_PAUSE = 16
};

void books_open(bank_books *self, uint64_t seed) {
    *self = (bank_books){.random = {seed}};
    for (unsigned at = 0; at < TELLERS; at++)
        self->tellers[at].name[0] = (char)('A' + at);
    for (unsigned at = 0; at < ACCOUNTS; at++)
        self->balances[at] = OPENING_BALANCE;
}

void books_order(bank_books *self, unsigned number, order_kind kind) {
    teller *clerk = &self->tellers[number];
    random_stream *random = &self->random;
    store_be32(clerk->order + AT_KIND, kind);
    store_be32(clerk->order + AT_PAYER, 1 + random_below(random, ACCOUNTS));
    store_be32(clerk->order + AT_PAYEE, 1 + random_below(random, ACCOUNTS));
    store_be32(clerk->order + AT_AMOUNT,
               random_below(random, 16) ? random_below(random, 700) : UNLUCKY_AMOUNT);
    store_be32(clerk->order + AT_PAUSE, random_below(random, 2) * random_below(random, 12));
    clerk->sequence++;
    clerk->waiting = true;
    clerk->postings_known =
        self->postings > self->postings_shown ? self->postings : self->postings_shown;
}

tp360_request books_request(const bank_books *self, unsigned number) {
    const teller *clerk = &self->tellers[number];
    return (tp360_request){.terminal = clerk->name,
                           .sequence = clerk->sequence,
                           .code = "BANK",
                           .data = clerk->order,
                           .length = ORDER_BYTES,
                           .binary = true};
}

static bool take_transfer(bank_books *self, teller *clerk, const tp360_reply *reply, failure *why) {
    uint32_t amount = load_be32(clerk->order + AT_AMOUNT);
    if (reply->status == TP360_DONE && reply->return_code == OVERDRAFT)
        return true;
    if (amount == UNLUCKY_AMOUNT) {
        self->abends++;
        return strcmp(reply->abend_code, "U0013") == 0 || fail(why, "no abend: %s", reply->message);
    }
    if (reply->status != TP360_DONE || reply->length != 4)
        return fail(why, "a transfer failed: %s", reply->message);
    if (load_be32(reply->data) != ++clerk->transfers)
        return fail(why, "lost or doubled: transfer %u of a teller is counted as %u",
                    clerk->transfers, load_be32(reply->data));
    self->balances[load_be32(clerk->order + AT_PAYER) - 1] -= (int32_t)amount;
    self->balances[load_be32(clerk->order + AT_PAYEE) - 1] += (int32_t)amount;
    self->postings += 2;
    return true;
}

static bool take_statement(bank_books *self, const teller *clerk, const tp360_reply *reply,
                           failure *why) {
    if (reply->status != TP360_DONE || reply->length != STATEMENT_BYTES)
        return fail(why, "lost or doubled: a statement has %zu bytes %s", reply->length,
                    reply->message);
    uint32_t total = 0, postings = 0;
    for (size_t at = 0; at < STATEMENT_BYTES; at += 12) {
        total += load_be32(reply->data + at + 4);
        postings += load_be32(reply->data + at + 8);
    }
    if (total != ACCOUNTS * OPENING_BALANCE)
        return fail(why, "the balances sum to %u", total);
    if (postings < clerk->postings_known)
        return fail(why, "lost or doubled: %u postings after %u had been acknowledged or shown",
                    postings, clerk->postings_known);
    if (postings > self->postings_shown)
        self->postings_shown = postings;
    self->statements++;
    return true;
}

static uint64_t digest_of(const tp360_reply *reply) {
    uint64_t digest = 256 * (uint64_t)reply->return_code + reply->status;
    for (size_t at = 0; at < reply->length; at++)
        digest = digest * 1000003 + (uint8_t)reply->data[at];
    return digest;
}

bool books_take_reply(bank_books *self, const tp360_reply *reply, failure *why) {
    teller *clerk = &self->tellers[reply->terminal[0] - 'A'];
    if (reply->status == TP360_BUSY || reply->sequence < clerk->sequence)
        return true;
    if (!clerk->waiting) {
        self->replays++;
        return digest_of(reply) == clerk->reply_digest ||
               fail(why, "lost or doubled: a resend got another reply");
    }
    clerk->waiting = false;
    clerk->reply_digest = digest_of(reply);
    switch (load_be32(clerk->order + AT_KIND)) {
    case ORDER_TRANSFER:
        return take_transfer(self, clerk, reply, why);
    case ORDER_STATEMENT:
        return take_statement(self, clerk, reply, why);
    default:
        return reply->status == TP360_DONE || fail(why, "opening failed: %s", reply->message);
    }
}

bool books_agree_with(const bank_books *self, const tp360_reply *statement, failure *why) {
    for (size_t at = 0; at < ACCOUNTS; at++)
        if (statement->length != STATEMENT_BYTES ||
            (int32_t)load_be32(statement->data + 12 * at + 4) != self->balances[at])
            return fail(why, "lost or doubled: account %zu should have %d", at + 1,
                        self->balances[at]);
    return self->postings_shown == self->postings ||
           fail(why, "lost or doubled: %u postings for %u", self->postings_shown, self->postings);
}

unsigned books_waiting_count(const bank_books *self) {
    unsigned count = 0;
    for (unsigned at = 0; at < TELLERS; at++)
        count += self->tellers[at].waiting;
    return count;
}

uint64_t trial_count(uint64_t quick) {
    const char *wanted = getenv("TP360_TRIALS");
    if (wanted && !parse_unsigned(wanted, 1, 100000000, &quick))
        abort();
    return quick;
}
