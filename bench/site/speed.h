#pragma once

#include <stdbool.h>

// Bookings through monitors beside the PL/pgSQL peer, all on one PostgreSQL server.
void measure_speed(bool on_year, bool on_hot_flights);
