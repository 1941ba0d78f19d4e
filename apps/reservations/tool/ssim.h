// Schedules in the format of chapter 7 of IATA's Standard Schedules Information Manual (SSIM).
#pragma once

#include "apps/reservations/tool/schedule.h"

bool is_ssim(byte_span text);
// Adds the dated legs and the through flights over them, and complains of each bad record.
bool ssim_read(schedule *result, byte_span text, failure *why);
