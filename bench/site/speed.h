#pragma once

// Bookings through monitors beside the PL/pgSQL peer, all on one PostgreSQL server.
void measure_speed(void);
