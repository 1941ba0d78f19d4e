// The limit that ZeroMQ sets: a ROUTER that sends every frame back, with no work and no disk.
#pragma once

// Prints its endpoint on a line, then serves until it is killed.
int echo_serve(void);
