#pragma once

// A free port on 127.0.0.1, which stays set aside until this process ends. A server that sets
// SO_REUSEADDR, as most do, can listen on it again and again; in between, connections are refused.
unsigned reserve_port(void);
