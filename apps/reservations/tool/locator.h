// A booking's locator, as macros/LOCATORS.cpy makes it from the serial number and the secret.
#pragma once

#include "apps/reservations/tool/records.h"

typedef struct {
    char text[7];
} locator_text;

locator_text locator_of(uint32_t serial, const uint8_t secret[SECRET_BYTES]);
