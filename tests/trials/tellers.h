// The clients of the bank in bank/, and the books that they keep from its replies. They know
// nothing of how a request travels.
#pragma once

#include "emu360/base/failure.h"
#include "emu360/base/random.h"
#include "monitor/client/tp360.h"

#define BANK_FOLDER SOURCE_ROOT "/tests/trials/bank"

enum {
    TELLERS = 8,
    ACCOUNTS = 8,
    ORDER_BYTES = 20,
    STATEMENT_BYTES = 12 * ACCOUNTS
};

typedef enum {
    ORDER_OPEN,
    ORDER_TRANSFER,
    ORDER_STATEMENT
} order_kind;

typedef struct {
    char name[2];
    uint64_t sequence;
    uint8_t order[ORDER_BYTES];
    bool waiting;          // For the first final reply to this order.
    uint64_t reply_digest; // Of that reply.
    uint32_t transfers;
    uint32_t postings_known; // When the order was made.
} teller;

typedef struct {
    random_stream random;
    teller tellers[TELLERS];
    int32_t balances[ACCOUNTS];
    uint32_t postings;       // Of the acknowledged transfers.
    uint32_t postings_shown; // The most in any statement.
    uint64_t statements, abends, replays;
} bank_books;

void books_open(bank_books *self, uint64_t seed);
// Gives the teller, who is not waiting, a new order.
void books_order(bank_books *self, unsigned number, order_kind kind);
// The teller's latest order, to send or send again.
tp360_request books_request(const bank_books *self, unsigned number);
// Fails if the reply shows a lost, doubled or half-made transfer. After BUSY the teller still
// waits.
bool books_take_reply(bank_books *self, const tp360_reply *reply, failure *why);
// For a statement ordered while no other teller waits.
bool books_agree_with(const bank_books *self, const tp360_reply *statement, failure *why);
unsigned books_waiting_count(const bank_books *self);

// How many rounds to make: `quick`, unless TP360_TRIALS asks for another number.
uint64_t trial_count(uint64_t quick);
