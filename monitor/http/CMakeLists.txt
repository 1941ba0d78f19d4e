tp360_library(http base event_log protocol security lib::cjson lib::microhttpd lib::sodium
              Threads::Threads)
