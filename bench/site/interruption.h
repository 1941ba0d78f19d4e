// Ctrl-C, SIGTERM and SIGHUP end the program through exit(), so that its servers are stopped.
#pragma once

#include <stdint.h>

void interruption_catch(void);
// Sleeps, and exits if one of those signals has come.
void pause_ms(uint64_t duration_ms);
