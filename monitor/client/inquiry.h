#pragma once

#include "monitor/client/tp360.h"

// tp360_transact for a request that does no harm if it runs twice. With several endpoints, it is
// sent again after silence or a broken connection, even without a terminal.
tp360_outcome client_inquire(tp360_client *self, const tp360_request *request, tp360_result *result,
                             int deadline_ms);
