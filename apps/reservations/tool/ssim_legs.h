// SSIM's legs, each flown over a period, and their expansion into dated flights.
#pragma once

#include "apps/reservations/tool/schedule.h"

enum {
    DATE_VARIATION_UNKNOWN = -100
};

typedef struct {
    int minutes;    // From midnight, in the carrier's time mode.
    int utc_offset; // Minutes that local time is ahead.
    int variation;  // Days after the flight left its first airport, or DATE_VARIATION_UNKNOWN.
} ssim_time;

typedef struct {
    scheduled_flight flight; // All but the date and the times.
    struct {
        uint32_t carrier_block;
        char name[12]; // Suffix, airline, number and itinerary variation.
    } itinerary;
    int sequence;
    char service;
    bool is_utc;
    int first_day, last_day, every_weeks;
    unsigned weekdays; // Bit 0 is Monday.
    ssim_time departs, arrives;
} ssim_leg;

// True for scheduled and extra flights that carry passengers.
bool ssim_sells_seats(const ssim_leg *leg);

// Reorders and changes the legs. Fails if they make more than FLIGHT_LIMIT flights.
bool ssim_expand(schedule *result, ssim_leg *legs, size_t count, failure *why);
