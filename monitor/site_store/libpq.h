// libpq, loaded when it is first needed. Linking it, with its libraries for TLS and LDAP, would add
// a third to the start of every command.
#pragma once

#include "emu360/base/failure.h"

#include <libpq-fe.h>

// clang-format off
#define LIBPQ_FUNCTIONS(F) \
    F(clear) F(connectdbParams) F(conninfoFree) F(conninfoParse) \
    F(consumeInput) F(enterPipelineMode) F(errorMessage) F(finish) \
    F(flush) F(getResult) F(getisnull) F(getlength) \
    F(getvalue) F(isBusy) F(ntuples) F(pipelineSync) \
    F(resultErrorField) F(resultErrorMessage) F(resultMemorySize) F(resultStatus) \
    F(sendPrepare) F(sendQueryParams) F(sendQueryPrepared) F(serverVersion) \
    F(setNoticeReceiver) F(setnonblocking) F(socket) F(status)
// clang-format on

// pq.clear is PQclear, and so on.
typedef struct {
#define DECLARE(name) __typeof__(PQ##name) *(name);
    LIBPQ_FUNCTIONS(DECLARE)
#undef DECLARE
} libpq_functions;

extern libpq_functions pq;

// Fills `pq`, once for the process.
bool libpq_load(failure *why);
